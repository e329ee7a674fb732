"""Circuits as Pauli rotations and a Clifford tableau."""
