"""Following basis states through a circuit, as Boolean functions and as sums over paths."""
