"""What a verdict tells beyond its status: where circuits differ, how their outputs are ordered, and what to try."""
