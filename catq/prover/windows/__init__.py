"""Cancelling two circuits against each other within small windows, and what to make of the place where that fails."""
