"""Runs of one-qubit gates: as matrices, as rotations of the Bloch sphere, and the phase between two of them."""
