"""Synthesis of products of Pauli rotations. docs/optimizer.md explains the method."""
