"""Stating laws, and proving or refuting them."""
