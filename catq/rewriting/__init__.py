"""Rewriting circuits by the laws of FxC, modulo the monoidal axioms, with a checked proof of every result."""

from catq.rewriting.files.library import law, shipped_laws
from catq.rewriting.files.loading import load_laws, parse_laws
from catq.rewriting.laws.law import Law, LawError
from catq.rewriting.laws.rotations import rotation_law
from catq.rewriting.matching.finder import Match
from catq.rewriting.strategies.calculation import Calculation
from catq.rewriting.strategies.exhaustive import rewrite
from catq.rewriting.strategies.exploring import search
from catq.rewriting.strategies.one_rewrite import Rewriting, apply, matches
from catq.rewriting.strategies.zx import simplify_zx

__all__ = [
    "Calculation",
    "Law",
    "LawError",
    "Match",
    "Rewriting",
    "apply",
    "law",
    "load_laws",
    "matches",
    "parse_laws",
    "rewrite",
    "rotation_law",
    "search",
    "shipped_laws",
    "simplify_zx",
]
