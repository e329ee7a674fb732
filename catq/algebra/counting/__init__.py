"""How large a circuit is, found without unfolding what repeats."""
