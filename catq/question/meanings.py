"""The algebra's and the semantics' functions as users call them: on a morphism, a Qiskit circuit or a path."""

from __future__ import annotations

from collections.abc import Callable
from functools import wraps
from typing import Any, Concatenate, ParamSpec, TypeVar, cast

from catq.algebra.counting.counts import counts as _counts
from catq.algebra.netlists import conversion
from catq.algebra.netlists.framing import declare as _declare
from catq.algebra.netlists.normal_form import normal_form as _normal_form
from catq.algebra.terms.morphism import Morphism
from catq.semantics import channel, exact, linear, sparse, truth

_Rest = ParamSpec("_Rest")
_Result = TypeVar("_Result")


def _on_any_circuit(
    function: Callable[Concatenate[Morphism, _Rest], _Result],
) -> Callable[Concatenate[Any, _Rest], _Result]:
    @wraps(function)
    def converting(circuit: Any, *args: _Rest.args, **kwargs: _Rest.kwargs) -> _Result:
        if not isinstance(circuit, Morphism):
            from catq.formats import as_morphism

            circuit = as_morphism(circuit)
        return function(circuit, *args, **kwargs)

    return cast(Callable[Concatenate[Any, _Rest], _Result], converting)


counts = _on_any_circuit(_counts)
declare = _on_any_circuit(_declare)
normal_form = _on_any_circuit(_normal_form)
to_channel = _on_any_circuit(channel.to_channel)
to_distribution = _on_any_circuit(sparse.to_distribution)
to_exact_matrix = _on_any_circuit(exact.to_exact_matrix)
to_matrix = _on_any_circuit(linear.to_matrix)
to_netlist = _on_any_circuit(conversion.to_netlist)
to_sparse_state = _on_any_circuit(sparse.to_sparse_state)
to_state = _on_any_circuit(linear.to_state)
to_term = _on_any_circuit(conversion.to_term)
to_truth_table = _on_any_circuit(truth.to_truth_table)
