"""What the user asks about: their circuits as morphisms, and the assumptions made in reading them, in words.

This package is trusted. Whatever makes a question easier than the circuits as they stand must be in its notes.
"""
