"""What every package needs and is not about circuits: errors, limits, files, compiling kernels, and hooks."""
