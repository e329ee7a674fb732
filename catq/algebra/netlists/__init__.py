"""Circuits as gates on numbered lines, and unfolding them into simpler gates."""
