"""The options of `export`. Qiskit's matrices and state vectors say whether a result is right."""

import itertools
import math
import os
import pickle
import signal
from concurrent.futures import Executor, Future
from dataclasses import replace

import numpy as np
import pytest
from qiskit import QuantumCircuit
from qiskit.circuit import Parameter, library
from qiskit.quantum_info import Operator, SparsePauliOp, Statevector
from qiskit.transpiler import Layout

import catq
from catq import CatqError, Heap, ibm
from tests.circuits import random_netlist
from tests.ibm.devices import acts_as, ansatz, distance, dynamic, fake, is_native, shares, target, toffolis

RING = [(0, 1), (1, 2), (2, 3), (3, 4), (4, 5), (5, 0)]


def export(circuit, device, **options):
    result = ibm.export(circuit, device, **{"effort": "fast"} | options)
    assert is_native(result.circuit, device) and catq.check(result.proof)
    return result


def touched(circuit):
    return {circuit.find_bit(wire).index for step in circuit.data for wire in step.qubits}


def starts(result):
    return result.circuit.layout.initial_index_layout(filter_ancillas=True)


def scrambled(seed, width=4):
    return catq.to_qiskit(random_netlist(width, 16, seed, rotations=0.3))


def test_only_the_chosen_qubits_are_used_though_others_are_better():
    source = QuantumCircuit(4).compose(scrambled(0, 3), [0, 1, 3])
    result = export(source, target(edges=RING, errors={(1, 2): 1e-5}), qubits=[3, 4, 5, 0])
    assert touched(result.circuit) <= {0, 3, 4, 5} == set(starts(result))
    assert acts_as(result.circuit, source)


@pytest.mark.parametrize("layout", [[5, 1, 3, 0], [2, 3, 4, 5], [0, 4, 2, 1]])
def test_each_qubit_starts_where_the_layout_says_even_if_it_is_idle(layout):
    source = QuantumCircuit(4).compose(scrambled(layout[0], 3), [0, 1, 3])
    result = export(source, target(edges=RING), initial_layout=layout)
    assert starts(result) == layout and acts_as(result.circuit, source)
    assert catq.check(result.proof, source, result.circuit)


def test_a_layout_is_taken_in_qiskits_other_forms_and_for_heap():
    source = toffolis(measured=True)
    places = dict(zip(source.qubits, [3, 0, 4, 1], strict=True))
    for layout in (places, Layout(places), {place: wire for wire, place in places.items()}):
        result = export(source, target(), initial_layout=layout, as_program=True)
        assert starts(result) == [3, 0, 4, 1] and shares(result.circuit, 10) == {"1011": 1}
    assert starts(export(catq.H @ Heap(1) >> catq.CX, target(), initial_layout=[4, 2])) == [4, 2]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"qubits": [0, 1, 2]}, "has 4 qubits, and only 3 are chosen"),
        ({"qubits": [0, 1, 3, 4]}, "only 2 of the 4 chosen qubits"),
        ({"qubits": [1, 2, 3, 9]}, "no qubit 9"),
        ({"qubits": "0-3"}, "a list of the numbers"),
        ({"qubits": []}, "must name qubits"),
        ({"initial_layout": [0, 1, 2]}, "names 3 qubits, and the circuit has 4"),
        ({"initial_layout": [0, 1, 2, 2]}, "qubit 2 twice"),
        ({"initial_layout": [0, 1, 2, 4], "qubits": range(4)}, "outside the chosen qubits"),
        ({"tolerance": -1}, "tolerance"),
        ({"seconds": "soon"}, "seconds"),
        ({"decouple": "ZZ"}, "one of XX, XY4"),
        ({"decouple": "XX"}, "cannot decouple"),
        ({"observables": "ZZ"}, "acts on 2 qubits, and the circuit has 4"),
        ({"observables": "ZZZZ", "as_program": True}, "no state left for observables"),
    ],
)
def test_a_bad_option_is_refused(options, message):
    with pytest.raises(CatqError, match=message):
        ibm.export(toffolis(), target(), "fast", **options)


def test_the_true_error_is_within_the_bound_and_the_bound_within_the_tolerance():
    source, counts = QuantumCircuit(5), []
    for at, pair in enumerate(itertools.combinations(range(5), 2)):
        source.h(pair[0])
        source.cp(0.5**at, *pair)
    for tolerance in (0, 0.02, 0.2):
        result = export(source, target(), tolerance=tolerance)
        ours, theirs = Operator.from_circuit(result.circuit).data, Operator(source).data
        angles = np.angle(np.linalg.eigvals(theirs.conj().T @ ours))
        assert 2 * math.sin(np.ptp(angles) / 4) <= result.error_bound + 1e-12 <= tolerance + 1e-12
        counts.append(result.after.two_qubit)
    assert counts[0] > counts[1] > counts[2]


@pytest.mark.parametrize("seed", range(4))
def test_the_mapped_observables_have_the_sources_values_on_any_input(seed):
    source, before = scrambled(seed, 5), QuantumCircuit(5)
    listed = [SparsePauliOp("IIIXZ"), SparsePauliOp(["IIIYI", "IZIII"], [0.5, -2])]
    result = export(source.measure_all(inplace=False), target(), observables=listed)
    for qubit in range(5):
        before.u(0.3 + qubit, 0.2, qubit, qubit)
    ours = Statevector(QuantumCircuit(5).compose(before, starts(result)).compose(result.circuit))
    theirs = Statevector(before.compose(source))
    for own, mapped in zip(listed, result.observables, strict=True):
        assert ours.expectation_value(mapped) == pytest.approx(theirs.expectation_value(own))


def test_gates_outside_the_light_cone_are_left_out():
    source = QuantumCircuit(5)
    for qubit in range(4):
        source.ry(0.3, qubit)
        source.cx(qubit, qubit + 1)
    assert export(source, target(), observables="IIIIX").after.two_qubit == 1


def test_observed_qubits_get_the_best_readout_even_if_they_are_idle():
    source, device = QuantumCircuit(3), target(edges=RING, readout={4: 0.001, 1: 0.002})
    source.h(0)
    (mapped,) = export(source, device, observables="ZIX").observables
    assert sorted(mapped.to_sparse_list()[0][1]) == [1, 4]


@pytest.mark.parametrize(("sequence", "pulses"), [("XX", 2), ("XY4", 4)])
def test_decoupling_fills_idle_times_and_takes_no_longer(sequence, pulses):
    source, device = toffolis(), fake("fake_manila")
    plain, result = (export(source, device, decouple=each) for each in (None, sequence))
    added = result.after.gates["x"] - plain.after.gates.get("x", 0)
    assert added > 0 and added % pulses == 0
    assert result.after.duration == pytest.approx(plain.after.duration)
    assert acts_as(result.circuit, source) and catq.check(result.proof, source, result.circuit)
    clock = dict.fromkeys(result.circuit.qubits, 0)
    for step in result.circuit.data:
        qubits = tuple(result.circuit.find_bit(wire).index for wire in step.qubits)
        assert len({clock[wire] for wire in step.qubits}) == 1, "delays account for every idle time"
        assert step.name == "delay" or clock[step.qubits[0]] % device.target.pulse_alignment == 0
        ticks = step.params[0] if step.name == "delay" else device.target[step.name][qubits].duration / device.dt
        clock |= {wire: clock[wire] + round(ticks) for wire in step.qubits}


def test_a_dynamic_circuit_is_decoupled_too():
    source = dynamic()
    result = export(source, fake("fake_manila"), decouple="XX")
    assert result.after.gates["delay"] and distance(shares(result.circuit), shares(source)) < 0.06


def test_a_delay_keeps_its_length_and_nothing_crosses_it():
    source, length = QuantumCircuit(1), Parameter("length")
    for duration, unit in ((2.5, "us"), (length, "dt")):
        source.x(0)
        source.delay(duration, 0, unit)
    routed = export(source, fake("fake_manila")).circuit
    assert [step.name for step in routed.data] == ["x", "delay"] * 2
    assert [step.operation for step in routed.data[1::2]] == [step.operation for step in source.data[1::2]]


def test_parameters_that_cancel_or_are_outside_the_light_cone_stay():
    source = ansatz()
    source.rz(Parameter("late"), 2)
    source.rxx(lost := Parameter("lost"), 0, 1)
    source.rxx(-lost, 0, 1)
    for options in ({}, {"observables": "IIZ"}):
        assert export(source, target(), **options).circuit.parameters == source.parameters


def test_a_parameter_stands_in_a_fractional_rzz_only_on_request():
    source, device = QuantumCircuit(2), fake("fake_fractional")
    source.rzz(Parameter("a"), 0, 1)
    asked, plain = (ibm.export(source, device, "fast", fractional=each) for each in (True, False))
    assert asked.after.two_qubit == 1 and acts_as(asked.circuit, source)
    assert [step.params[0] for step in asked.circuit.assign_parameters([0.3]).data if step.name == "rzz"] == [0.3]
    assert acts_as(plain.circuit, source)
    assert device.target.gate_has_angle_bounds("rzz") == (plain.after.two_qubit == 2) == bool(asked.notes)


def test_a_permutation_gate_is_only_a_layout():
    source = QuantumCircuit(5)
    source.h(0)
    source.append(library.PermutationGate([3, 0, 4, 1, 2]), range(5))
    source.t(1)
    result = export(source, target())
    assert result.after.two_qubit == 0 and acts_as(result.circuit, source)


def test_when_time_is_up_the_best_so_far_is_returned():
    result = export(toffolis(), target(), effort="high", seconds=0)
    assert result.stopped == "time" and acts_as(result.circuit, toffolis())


@pytest.mark.parametrize("listed", [False, True])
def test_ctrl_c_gives_the_best_so_far(listed):
    told = []

    def progress(stage, gates):
        told.append((stage, gates))
        if len(told) == 1:
            os.kill(os.getpid(), signal.SIGINT)

    result = ibm.export([toffolis()] if listed else toffolis(), target(), "high", progress=progress)
    result = result[0] if listed else result
    assert result.stopped == "interrupt" and acts_as(result.circuit, toffolis())
    assert told[0][0] == "route" and told[0][1] > 0


class Remote(Executor):
    """Everything goes there and back as bytes, as it does on a cluster."""

    def __init__(self, change=lambda result: result):
        self.change, self.jobs = change, 0

    def submit(self, function, *arguments):
        self.jobs += 1
        function, arguments = pickle.loads(pickle.dumps((function, arguments)))
        (future := Future()).set_result(self.change(pickle.loads(pickle.dumps(function(*arguments)))))
        return future


def test_a_list_gives_the_same_circuits_on_threads_and_on_an_executor():
    sources, remote = [toffolis(), ansatz(), dynamic(), scrambled(1)], Remote()
    alone = [ibm.export(source, target(), "fast").circuit for source in sources]
    for executor in (None, remote):
        assert [result.circuit for result in ibm.export(sources, target(), "fast", executor=executor)] == alone
    assert remote.jobs == 4 and ibm.export([], target()) == []


def test_one_circuit_is_searched_on_an_executor():
    remote = Remote()
    assert export(toffolis(), target(), effort="normal", executor=remote).after.two_qubit and remote.jobs


def test_what_an_executor_sends_back_is_checked():
    def emptied(answer):
        return answer._replace(candidate=replace(answer.candidate, netlist=answer.candidate.netlist.take([])))

    with pytest.raises(CatqError, match="circuit 0 of the list: the checker rejects"):
        ibm.export([toffolis()], target(), "fast", executor=Remote(emptied))


def test_an_error_names_its_circuit_in_the_list():
    with pytest.raises(CatqError, match="circuit 1 of the list: the circuit is too wide"):
        ibm.export([toffolis(), QuantumCircuit(6)], target(), "fast")
