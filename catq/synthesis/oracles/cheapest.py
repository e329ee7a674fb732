"""Choosing a circuit for a formula: several networks are laid out, and the cheapest that fits is kept."""

from __future__ import annotations

from collections.abc import Iterator

from catq.support.errors import CatqError
from catq.support.limits import MAX_WIRES, require
from catq.synthesis.oracles.and_xor import Network, transcribe
from catq.synthesis.oracles.formula import Formula
from catq.synthesis.oracles.specifications import WIDEST_TABLE
from catq.synthesis.oracles.toffolis import Layout
from catq.synthesis.oracles.truth_tables import Decomposition
from catq.synthesis.workspace import Routine

METHODS = ("auto", "esop", "hierarchical")
_ANY = MAX_WIRES


def cheapest(formula: Formula, phase: bool, method: str, qubits: int | None, idle: int) -> Routine:
    """The oracle with the fewest CX gates by estimate. `idle` of the `qubits` are taken by other variables."""
    own = idle + len(formula.variables) + (0 if phase else len(formula.outputs))
    room = (MAX_WIRES if qubits is None else qubits) - own
    if room < 0:
        raise CatqError(f"{qubits} qubits are too few: the variables and targets alone take {own}")
    layouts = [Layout(network, phase) for network in _networks(formula, phase, method, qubits is not None)]
    best = None
    for layout in sorted(layouts, key=lambda layout: layout.least_cost):
        if best and layout.least_cost > best[0]:
            break
        if (plan := layout.plan(room)) is not None and (best is None or layout.cost(plan) < best[0]):
            best = layout.cost(plan), layout, plan
    if best is None:
        raise CatqError(f"found no oracle within {own + room} qubits; {own + _enough(layouts, room)} are enough")
    return best[1].routine(best[2])


def _networks(formula: Formula, phase: bool, method: str, tight: bool) -> Iterator[Network]:
    if method == "esop":
        require(len(formula.used()), WIDEST_TABLE, "variables for ESOP synthesis")
    sources = [] if method == "esop" else [transcribe(formula)]
    if len(formula.used()) <= WIDEST_TABLE:
        tables = Decomposition(formula)
        if method != "hierarchical":
            sources.append(esop := tables.esop())
            yield esop
        sources = [] if method == "esop" else sources + tables.hierarchies()
    # A sign needs no target, so its product may have one more factor for the same gates.
    arities = [(2, 2 + phase), (3, 2 + phase), *([(3, 4), (6, 6), (16, 16), (_ANY, _ANY)] if tight else [])]
    for network in sources:
        yield from (network.narrowed(inner, last) for inner, last in arities)
        if len((factored := network.factored()).live()) < len(network.live()):
            yield from (factored.narrowed(inner, last) for inner, last in arities)


def _enough(layouts: list[Layout], failed: int) -> int:
    """A number of ancillas for which there is a plan, by doubling and then halving."""

    def fits(room: int) -> bool:
        return any(layout.plan(room) is not None for layout in reversed(layouts))

    enough = 2 * failed + 1
    while not fits(enough):
        failed, enough = enough, 2 * enough
    while enough - failed > 1:
        middle = (failed + enough) // 2
        failed, enough = (failed, middle) if fits(middle) else (middle, enough)
    return enough
