"""Quantum circuit algebra: prove circuits equal, optimize them with a checked proof, and export them.

Each name is imported when it is first used, so `import catq` costs next to nothing. `__init__.pyi` lists
them, for `lazy_loader` and for type checkers alike.
"""

import lazy_loader

from catq.support.hooks import PROVIDERS as _PROVIDERS

_PROVIDERS["printer"] = "catq.algebra.text.printing"
_PROVIDERS["notebook cell"] = "catq.drawing.reports.pages:cell"
_PROVIDERS["filling"] = "catq.algebra.netlists.filling"
_PROVIDERS["circuit reader"] = "catq.formats.registry:as_morphism"
_PROVIDERS["angle reader"] = "catq.formats.qiskit.angles:read_angle"
_PROVIDERS["lq"] = "catq.languages.lq.format"

__version__ = "0.2.0"

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
