"""Kernels that make, shorten and write out Pauli networks."""
