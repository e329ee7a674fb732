"""Circuits as immutable trees: wires, angles, gates, and the ways to combine them."""
