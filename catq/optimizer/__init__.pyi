from .driver import Optimization, optimize
from .passes.anneal import anneal, resynthesize, tidy
from .passes.blocks import blocks
from .passes.conditionals import conditionals
from .passes.fuse import fuse
from .passes.gadgets import gadgets
from .passes.heap import heap
from .passes.laws import laws
from .passes.merge import merge
from .passes.schedule import schedule
from .passes.shannon import shannon
from .passes.todd import todd
from .passes.toffolis import toffolis
from .passes.zx import teleport_phases, zx
from .pipelines import subroutines

# fmt: off
__all__ = [
    "Optimization", "anneal", "blocks", "conditionals", "fuse", "gadgets", "heap", "laws", "merge", "optimize",
    "resynthesize", "schedule", "shannon", "subroutines", "teleport_phases", "tidy", "todd", "toffolis", "zx",
]
