"""Circuits as immutable trees: wires, angles, gates, and the ways to combine them."""

from catq.algebra.terms import gates as gates  # This fills the gate table.
