"""Expressions on bits: what they are, what they mean, and how they are spelled."""
