"""Compiling a circuit for a device, with a proof."""
