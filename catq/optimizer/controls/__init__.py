"""Cheap circuits for gates under many controls."""
