"""Finding proofs from hypotheses, and by induction."""
