"""Clifford+T circuits that come within a tolerance of general rotations."""
