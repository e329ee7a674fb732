"""One module for each kind of step, and nothing else. A module's name is the `kind` in proof files, for good.

Each declares the `SENSES` that it can establish and the schema of its `DATA`, and its docstring says why it is sound.
The core calls `check(before, after, data, claim)` only with two circuits on the same wires, with data that fits, and
with one of those senses; and it asks for an operator only of circuits that have no garbage. `check` raises
`Rejected`, or returns a bound on the distance between the circuits in that sense: 0.0 if nothing was rounded.
"""
