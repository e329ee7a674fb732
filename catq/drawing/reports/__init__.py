"""Proofs and results in HTML, for a notebook or as a page of their own."""
