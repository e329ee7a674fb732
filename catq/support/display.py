"""How values show themselves in a notebook: the one place where a lower package calls on `catq.drawing`."""

from __future__ import annotations

import importlib


class Displayed:
    """A value that `catq.drawing.results` can show. That package is imported only when a notebook asks."""

    def _repr_html_(self) -> str:
        return str(importlib.import_module("catq.drawing.pages").cell(self))
