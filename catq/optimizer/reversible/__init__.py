"""Optimizing with Toffoli gates kept whole: for their count, and for circuits that must stay classical."""
