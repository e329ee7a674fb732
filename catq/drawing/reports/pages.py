"""Where HTML is shown: in a cell of a notebook, or as a report that is a page of its own."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from catq.drawing.reports.markup import STYLE, text, wrapped
from catq.formats import as_morphism
from catq.support.files import PathLike, write_atomic

_STEPS_IN_A_CELL, _STEPS_ON_A_PAGE = 12, 60
_PAGE = """<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<title>{title}</title>
<style>
:root {{ color-scheme: light dark; }}
body {{ max-width: 68em; margin: 2em auto; padding: 0 1em; }}
h1 {{ font-size: 1.5em; overflow-wrap: anywhere; }}{style}</style>
</head>
<body class="catq">
<h1>{title}</h1>
{body}
</body>
</html>
"""


def cell(thing: object) -> str:
    """What a notebook shows for anything that is `Displayed`."""
    from catq.drawing.reports.results import to_html

    return wrapped("style", STYLE) + wrapped("div", to_html(thing, _STEPS_IN_A_CELL), "catq")


def report(
    result: object, path: PathLike, *, title: str = "catq report", circuits: Mapping[str, Any] | None = None
) -> None:
    """Write an optimization, a verdict, a proof or a law as one HTML page, which loads nothing and runs nothing.

    Only a verdict of "equal" knows its circuits. To show them with another, give them by name as `circuits`.
    """
    from catq.drawing.reports.results import to_html

    body = to_html(result, _STEPS_ON_A_PAGE, {name: as_morphism(each) for name, each in (circuits or {}).items()})
    write_atomic(path, _PAGE.format(title=text(title), style=STYLE, body=body))
