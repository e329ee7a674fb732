"""A coupling map as the searches see it: its distances and its long paths."""
