"""What a program's bits end as, found by following every outcome of every measurement with a state vector."""

from collections import Counter

import numpy as np

import catq
from tests.trust.simulator import value_of

_UNLIKELY = 1e-9


def results(circuit):
    """The probability of each value of its result bits, with the first bit lowest. All its qubits start in |0>."""
    netlist = catq.to_netlist(circuit)
    kinds, found = netlist.frame.lines.kinds, Counter()
    axes = [line for line, kind in enumerate(kinds) if kind == "q"]
    state = np.eye(1, 2 ** len(axes), dtype=complex).reshape((2,) * len(axes))
    names = [axes.index(line) if kind == "q" else ("bit", line) for line, kind in enumerate(kinds)]
    outputs = [names[line] for line in netlist.frame.outputs if kinds[line] == "b"]
    for bits, vector in _gates(netlist, names, [({}, state)]):
        found[sum(bits.get(name, 0) << place for place, name in enumerate(outputs))] += np.vdot(vector, vector).real
    return found


def _gates(netlist, names, paths):
    for op, lines in netlist.gates():
        paths = _merged(after for path in paths for after in _op(op, [names[line] for line in lines], *path))
    return paths


def _merged(paths):
    """Paths with the same bits and parallel states are one."""
    groups = {}
    for bits, state in paths:
        if (weight := np.vdot(state, state).real) > _UNLIKELY:
            group = groups.setdefault(frozenset(name for name in bits if bits[name]), [])
            for at, (_, other) in enumerate(group):
                own = np.vdot(other, other).real
                if abs(np.vdot(other, state)) ** 2 > own * weight * (1 - 1e-12):
                    group[at] = bits, other * np.sqrt(1 + weight / own)
                    break
            else:
                group.append((bits, state))
    return [path for group in groups.values() for path in group]


def _block(block, names, paths):
    netlist = catq.to_netlist(block)
    assert netlist.frame.is_plain
    return _gates(netlist, names, paths)


def _op(op, names, bits, state):
    values = [bits.get(name, 0) for name in names]
    if op.is_unitary:
        matrix = catq.to_matrix(op).reshape((2,) * 2 * len(names))
        moved = np.tensordot(matrix, state, (range(len(names), 2 * len(names)), names))
        return [(bits, np.moveaxis(moved, range(len(names)), names))]
    if op in (catq.MeasureInto, catq.Reset):
        kept = [np.moveaxis(np.moveaxis(state, names[0], -1) * np.eye(2)[value], -1, names[0]) for value in (0, 1)]
        if op == catq.Reset:
            return [(bits, kept[0]), (bits, np.flip(kept[1], names[0]))]
        return [(bits | {names[1]: value}, kept[value]) for value in (0, 1)]
    if isinstance(op, catq.Assign):
        value = value_of(op.value, values)
        return [(bits | {names[wire]: value >> place & 1 for place, wire in enumerate(op.targets)}, state)]
    if isinstance(op, catq.While):
        return _loop(op, names, [(bits, state)])
    if isinstance(op, catq.If | catq.Switch):
        chosen = next((at for at, case in enumerate(op.cases) if value_of(op.test, values) in case), -1)
        return _block(op.children[chosen], op.inner(names), [(bits, state)])
    paths = [(bits, state)]
    for _ in range(0 if isinstance(op, catq.Barrier) else getattr(op, "times", 1)):
        paths = _block(op.body, names, paths)
    return paths


def _loop(loop, names, paths):
    ended, flags = [], [object(), object()] * loop.jumps
    for _ in range(200 if loop.most is None else loop.most):
        holds = [value_of(loop.test, [bits.get(name, 0) for name in names]) for bits, _ in paths]
        ended += [path for path, own in zip(paths, holds, strict=True) if not own]
        after = _block(loop.body, names + flags, [path for path, own in zip(paths, holds, strict=True) if own])
        paths = []
        for bits, state in after:
            kept = {name: value for name, value in bits.items() if name not in flags}
            (ended if flags and bits.get(flags[0]) else paths).append((kept, state))
        if not paths:
            break
    return ended + paths
