"""The pieces of HTML that notebooks and reports share. Each function takes plain text, unless it says markup."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from html import escape

from catq.drawing.canvas import Patch, document
from catq.drawing.labels import shown

_LONGEST_TEXT = 2_000

STYLE = """
.catq { font: 15px/1.5 system-ui, sans-serif; }
.catq h2 { font-size: 1.15em; margin: 1.6em 0 .5em; }
.catq p { margin: .5em 0; overflow-wrap: anywhere; }
.catq pre { font: 13px/1.5 ui-monospace, Menlo, Consolas, monospace; white-space: pre-wrap; overflow-wrap: anywhere; }
.catq svg { display: block; max-width: 100%; height: auto; }
.catq figure { margin: .6em 0; min-width: 0; }
.catq figcaption, .catq .faint { opacity: .7; font-size: .9em; overflow-wrap: anywhere; }
.catq .beside { display: flex; flex-wrap: wrap; gap: 0 2.5em; align-items: flex-start; }
.catq .status { padding: .5em .9em; border-left: 4px solid var(--tone); border-radius: 4px; font-weight: 600;
  background: color-mix(in srgb, var(--tone) 13%, transparent); }
.catq .equal { --tone: #10b981; } .catq .different { --tone: #ef4444; } .catq .unknown { --tone: #f59e0b; }
.catq table { border-collapse: collapse; margin: .6em 0; font-variant-numeric: tabular-nums; }
.catq th, .catq td { padding: .2em .9em; text-align: right; border-bottom: 1px solid #8884; overflow-wrap: anywhere; }
.catq th:first-child, .catq td:first-child, .catq .prose td, .catq .prose th { text-align: left; }
.catq .step { margin: .9em 0; padding-left: 1em; border-left: 2px solid #8884; }
.catq details { min-width: 0; }
.catq summary { cursor: pointer; overflow-wrap: anywhere; }
.catq mark { color: inherit; padding: 0 .3em; border-radius: 4px; background: #f59e0b59; }
.catq mark.comes { background: #10b98159; }
"""


def text(words: object) -> str:
    return escape(shown(str(words), _LONGEST_TEXT))


def wrapped(name: str, markup: str, style: str = "") -> str:
    """An element of the class `style` around markup."""
    return f'<{name} class="{style}">{markup}</{name}>' if style else f"<{name}>{markup}</{name}>"


def heading(words: str) -> str:
    return wrapped("h2", text(words))


def paragraph(words: object, style: str = "") -> str:
    return wrapped("p", text(words), style)


def listing(source: str) -> str:
    return wrapped("pre", "\n".join(map(text, source.split("\n"))))


def table(head: Sequence[object], rows: Iterable[Sequence[object]], style: str = "") -> str:
    lines = [wrapped("tr", "".join(wrapped("th", text(cell)) for cell in head))]
    lines += [wrapped("tr", "".join(wrapped("td", text(cell)) for cell in row)) for row in rows]
    return wrapped("table", "".join(lines), style)


def figure(patch: Patch, description: str, captioned: bool = False) -> str:
    caption = wrapped("figcaption", text(description)) * captioned
    return wrapped("figure", caption + document(patch, shown(description, _LONGEST_TEXT)))


def details(summary: str, markup: str, is_open: bool = False, style: str = "") -> str:
    """Markup that folds away under a summary, which is markup too."""
    return f'<details class="{style}"{" open" * is_open}>{wrapped("summary", summary)}{markup}</details>'
