"""What a package needs from one above it. `catq/__init__.py` provides each, to be imported when it is first used."""

from __future__ import annotations

import pkgutil
from typing import Any

PROVIDERS: dict[str, str] = {}


def provided(name: str) -> Any:
    return pkgutil.resolve_name(PROVIDERS[name])


class Displayed:
    """A value that shows itself in a notebook."""

    def _repr_html_(self) -> str:
        return str(provided("notebook cell")(self))
