"""Which rewrites to make: one, all, those that a search finds, or those of a calculation."""
