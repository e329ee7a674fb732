"""Facts about whole netlists that the optimizer and the prover share, each with the step that proves it."""
