"""The page that lists the shipped laws: `python -m catq.rewriting.files.reference > docs/laws.md`."""

from __future__ import annotations

import itertools
import sys
from pathlib import Path

from catq.rewriting.files.library import files, laws_of, simplifying
from catq.support.files import read_text

_DEFAULTS = ", ".join(f"`{each.name}`" + " from right to left" * each._backward for each in simplifying())
_HEAD = f"""# The laws that catq ships

This page is made from the files in `laws/` by `python -m catq.rewriting.files.reference > docs/laws.md`.
`catq laws list` prints the same laws. [Rewriting](rewriting.md) says how to use them and how to write your own.

An `axiom` is a rule of the checker. Every `law` is proved, and its proof goes into each proof that uses it.

By default `rewrite` uses {_DEFAULTS}.
"""


def page() -> str:
    return "\n".join([_HEAD, *map(_section, files())])


def _section(path: Path) -> str:
    """A file's opening comment is a title and an introduction."""
    comment = itertools.takewhile(lambda line: line.startswith("#"), read_text(path).splitlines())
    title, *introduction = (line.removeprefix("#").strip() for line in comment)
    laws = "\n\n".join(f"# {law.description}\n{law}" for law in laws_of(path))
    parts = [f"## {title}", "\n".join(introduction).strip(), f"```text\n{laws}\n```\n"]
    return "\n\n".join(filter(None, parts))


if __name__ == "__main__":
    sys.stdout.buffer.write(page().encode())
