"""Finding the places where a law applies, and applying it there."""
