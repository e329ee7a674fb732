"""Running the passes that a user has chosen, in place of the pipeline."""

from __future__ import annotations

import importlib
from collections.abc import Iterable, Sequence

from catq.formats.notes import note
from catq.optimizer.context import Pass
from catq.optimizer.stages import Run, pass_name
from catq.support.errors import CatqError

_MODULES = {"resynthesize": "anneal", "tidy": "anneal", "teleport_phases": "zx"}
NAMES = (
    *("anneal", "blocks", "conditionals", "fuse", "gadgets", "heap", "laws", "merge", "resynthesize", "rotations"),
    *("schedule", "shannon", "subroutines", "teleport_phases", "tidy", "todd", "toffolis", "zx"),
)
_SEARCHING = ("anneal", "resynthesize", "tidy", "todd", "gadgets", "zx", "teleport_phases")
"""These get little or no work at the effort `fast`. One that was asked for gets that of `normal`."""


def chosen_passes(passes: Iterable[Pass | str], with_laws: bool) -> list[Pass]:
    """The passes as functions. The user's laws come first, unless the list says where."""
    listed = passes.split(",") if isinstance(passes, str) else passes
    if not isinstance(listed, Iterable):
        raise CatqError(f"`passes` is a list of passes or of their names, not {passes!r}")
    found = [each if callable(each) else _named(each) for each in listed]
    return [_named("laws"), *found] if with_laws and _named("laws") not in found else found


def _named(name: object) -> Pass:
    if not isinstance(name, str) or (name := name.strip()) not in NAMES:
        raise CatqError(f"there is no pass {name!r}; the passes are {', '.join(NAMES)}")
    module = "pipelines" if name == "subroutines" else f"passes.{_MODULES.get(name, name)}"
    found: Pass = getattr(importlib.import_module(f"catq.optimizer.{module}"), name)
    return found


def in_turn(run: Run, passes: Sequence[Pass]) -> None:
    stage = run.start
    for each in passes:
        name = pass_name(each)
        needs_work = name in _SEARCHING and not run.context.work
        reached = run.attempt(stage, each, effort="normal" if needs_work else None)
        if run.context.declined:
            note(f"the pass {name} did not run: {run.context.declined.pop()}")
        elif reached is stage:
            note(f"the pass {name} " + ("was stopped" if run.context.stopped else "found nothing to change"))
        elif run.bound(reached) is not None:
            stage = reached
            if not run.offer(stage) and each is passes[-1]:
                note(f"the pass {name} ran, and its result is no cheaper")
