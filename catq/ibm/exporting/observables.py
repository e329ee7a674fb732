"""The observables that a user lists, as one operator each on the qubits of a layout."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

import numpy as np
from qiskit.exceptions import QiskitError
from qiskit.quantum_info import Pauli, PauliList, SparseObservable, SparsePauliOp

from catq.formats.placement import Loaded
from catq.support.errors import CatqError


def on_layout(observables: Any, width: int, outputs: Sequence[int], source: Loaded) -> list[SparsePauliOp]:
    """Each observable on the `width` qubits of a layout, of which `outputs` are not garbage.

    One may be as wide as the layout, as the outputs alone, or as the device that `source` was routed for before.
    """
    qubits: dict[int, Sequence[int]] = {}
    if source.placement:
        own = {place: number for number, place in enumerate(source.placement.final)}
        size = source.placement.physical(source.circuit).cod.qubits
        qubits[size] = [own.get(place, -1) for place in range(size)]
    qubits |= {len(outputs): outputs, width: range(width)}
    if not (found := [_moved(each, qubits, width, set(outputs)) for each in _each(observables)]):
        raise CatqError("the list of observables is empty")
    return found


def support(observable: SparsePauliOp) -> list[int]:
    """The qubits that it reads."""
    return list(np.flatnonzero((observable.paulis.x | observable.paulis.z).any(axis=0)).tolist())


def _each(given: Any) -> Iterator[SparsePauliOp]:
    """In the order listed, with nested lists flattened. Only an operator, or a mapping of Pauli strings, is a sum."""
    if isinstance(given, np.ndarray):
        given = given.tolist()
    elif hasattr(given, "sparse_observables_array"):  # The Estimator's own `ObservablesArray`.
        given = given.sparse_observables_array().tolist()
    if isinstance(given, set | frozenset):
        raise CatqError("the values come in the order of the observables, so give a list and not a set")
    single = isinstance(given, str | bytes | Mapping | Pauli | SparsePauliOp | SparseObservable)
    if isinstance(given, PauliList) or (isinstance(given, Iterable) and not single):
        for inner in given:
            yield from _each(inner)
        return
    try:
        if isinstance(given, Mapping):
            yield SparsePauliOp(list(given), list(given.values()))
        else:
            yield (SparsePauliOp.from_sparse_observable if isinstance(given, SparseObservable) else SparsePauliOp)(
                given
            )
    except (QiskitError, TypeError, ValueError, LookupError):
        raise CatqError(f"an observable is a string of I, X, Y and Z or a SparsePauliOp, not {given!r}") from None


def _moved(observable: SparsePauliOp, qubits: Mapping[int, Sequence[int]], width: int, kept: set[int]) -> SparsePauliOp:
    if (places := qubits.get(observable.num_qubits)) is None:
        raise CatqError(f"an observable acts on {observable.num_qubits} qubits, and the circuit has {width}")
    if lost := [qubit for qubit in support(observable) if places[qubit] not in kept]:
        raise CatqError(f"an observable acts on qubit {lost[0]}, which is garbage")
    terms = [(text, [places[qubit] for qubit in own], weight) for text, own, weight in observable.to_sparse_list()]
    return SparsePauliOp.from_sparse_list(terms, width)
