"""Reading a circuit as `export` is asked to: as a program, for observables, or as it stands."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from catq.algebra.netlists.conversion import to_netlist
from catq.algebra.netlists.framing import declare, final_measurements
from catq.algebra.netlists.lowering import lower
from catq.algebra.terms.morphism import Morphism
from catq.algebra.terms.objects import QUBIT
from catq.formats.placement import Loaded, Origin
from catq.ibm.compiling.device_circuit import Logical
from catq.ibm.compiling.report import needed_names
from catq.ibm.exporting.observables import on_layout, support
from catq.question.reading import Options, Reading, places, read, with_notes
from catq.support.errors import CatqError


class Source(NamedTuple):
    reading: Reading
    observables: list[Any]
    """On the qubits of the layout."""

    @property
    def width(self) -> int:
        return lower(self.reading.circuit).frame.lines.qubits

    def needs(self) -> set[str]:
        """The instructions that it needs of any device. What Qiskit can synthesize is not among them."""
        return needed_names(lower(self.reading.compilable(()).circuit))


def read_source(circuit: Any, as_program: bool, observables: Any) -> Source:
    """For observables, the final measurements are left out, and the qubits that are not observed are garbage."""
    if observables is None:
        return Source(read(circuit, Options(as_program=as_program), unrouted=True), [])
    if as_program:
        raise CatqError("as a program only measured bits matter, so there is no state left for observables")
    loaded = Loaded(circuit.circuit) if isinstance(circuit, Reading) else with_notes(circuit)
    reading = read(circuit if isinstance(circuit, Reading) else loaded, unrouted=True)
    reading = reading._replace(circuit=_unmeasured(reading.circuit))
    logical = Logical(reading)
    listed = on_layout(observables, logical.qubits, logical.outputs, loaded)
    return Source(_keeping(reading, logical, set().union(*map(support, listed))), listed)


def _unmeasured(source: Morphism) -> Morphism:
    """Without final measurements and barriers. The optimizer would take them as a licence to drop phases."""
    netlist = to_netlist(source)
    final = final_measurements(netlist)
    return netlist.take(np.flatnonzero(~final)) if final.any() else source


def _keeping(reading: Reading, logical: Logical, kept: set[int]) -> Reading:
    """Every output qubit is garbage, but for those with these numbers."""
    circuit, origin = reading.circuit, reading.origin or Origin(logical.qubits, logical.inputs, logical.outputs)
    numbers = origin.outputs
    lost = [place for place, number in zip(places(circuit.cod, QUBIT), numbers, strict=True) if number not in kept]
    origin = origin._replace(outputs=[number for number in numbers if number in kept])
    return reading._replace(circuit=declare(circuit, garbage=lost), origin=origin)
