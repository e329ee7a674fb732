"""What earlier runs have finished, so that a rerun skips it: one line of JSON for each file, in the output folder.

A file counts as done only while its content, the options, catq's version and its outputs are all unchanged.
"""

from __future__ import annotations

import contextlib
import hashlib
import json
import re
from dataclasses import asdict
from importlib.metadata import version
from pathlib import Path
from typing import Any

from catq.algebra.counting.counts import Counts
from catq.batch.task import Outcome, Task
from catq.support.errors import LimitError
from catq.support.limits import MAX_FILE_BYTES, require

NAME = ".catq-batch.jsonl"

_INCLUDE = re.compile(rb"""include\s*["']([^"'\n]+)["']""")


class Journal:
    def __init__(self, folder: Path) -> None:
        self._folder, self._version = folder, version("catq")
        self._entries: dict[str, Any] = {}
        self._inputs: dict[Path, str | None] = {}
        with contextlib.suppress(FileNotFoundError), (folder / NAME).open("rb") as lines:
            for line in lines:
                with contextlib.suppress(ValueError, LookupError, TypeError, RecursionError):  # cut short by a crash
                    entry = json.loads(line)
                    self._entries[entry["name"]] = entry

    def recall(self, task: Task) -> Outcome | None:
        """The earlier outcome, if it still stands. Call this before the task runs: it notes what the input was."""
        self._inputs[task.source] = _digest(task.source)
        entry, wanted = self._entries.get(self._name(task), {}), self._identity(task)
        if task.source.resolve() == task.output.resolve():
            del wanted["input"]  # the result has replaced it
        if None in wanted.values() or any(entry.get(key) != value for key, value in wanted.items()):
            return None
        try:
            before, after = Counts(**entry["before"]), Counts(**entry["after"])
            return Outcome(task.source, task.output, "skipped", before, after, entry["error_bound"])
        except (LookupError, TypeError):
            return None

    def record(self, task: Task, outcome: Outcome) -> None:
        if outcome.before and outcome.after:
            result = {"before": asdict(outcome.before), "after": asdict(outcome.after)}
            entry = self._identity(task) | result | {"error_bound": outcome.error_bound}
            with (self._folder / NAME).open("a", encoding="utf-8") as file:
                file.write("\n" + json.dumps(entry))

    def _name(self, task: Task) -> str:
        return task.output.relative_to(self._folder).as_posix()

    def _identity(self, task: Task) -> dict[str, Any]:
        options = json.dumps([self._version, task.options, task.frame], sort_keys=True, default=_plain)
        files = {"input": self._inputs[task.source], "output": _digest(task.output)}
        return (
            {"name": self._name(task), "options": options}
            | files
            | ({"proof": _digest(task.proof)} if task.proof else {})
        )


def _digest(path: Path) -> str | None:
    """A hash of a file and of the files that it includes. None if it cannot be read."""
    total, pending, seen = hashlib.sha256(), [path], set[Path]()
    try:
        while pending:
            if (current := pending.pop()).resolve() not in seen:
                seen.add(current.resolve())
                require(current.stat().st_size, MAX_FILE_BYTES, "bytes")
                total.update(hashlib.sha256(content := current.read_bytes()).digest())
                names = _INCLUDE.findall(content.replace(b"\0", b""))  # the zero bytes of UTF-16 and UTF-32
                included = (current.parent / name.decode(errors="replace") for name in names)
                pending += [other for other in included if other.is_file()]
    except (OSError, LimitError):
        return None
    return total.hexdigest()


def _plain(value: Any) -> float | str:
    """A number of any type, or a law."""
    return float(value) if hasattr(value, "__float__") else f"{value!r} {value}"
