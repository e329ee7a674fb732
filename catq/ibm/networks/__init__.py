"""Circuits as networks of two-qubit Cliffords and rotations, and their synthesis on a coupling map."""
