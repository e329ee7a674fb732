"""What the readers and writers of programs share: instructions, conditions and blocks."""
