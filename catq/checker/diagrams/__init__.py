"""Circuits as string diagrams with unknown boxes, and the axioms about them."""
