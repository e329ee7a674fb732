"""Small parts of circuits as matrices, in floating point with a bound, or exactly."""
