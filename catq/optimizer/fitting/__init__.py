"""Bringing the result of a search into a given set of gates."""
