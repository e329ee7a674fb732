"""The outline of a circuit: its lowered gates, with each large subroutine or repetition left as one block.

It is what is counted, so counting takes time in the size of a circuit as it is stored, not as it runs.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from catq.algebra.netlists.conversion import to_netlist
from catq.algebra.netlists.expansion import map_branches, substitute, unfold
from catq.algebra.netlists.framing import settled
from catq.algebra.netlists.lowering import lower, to_gates
from catq.algebra.netlists.netlist import Netlist
from catq.algebra.terms.boxes import Opaque, Repeat
from catq.algebra.terms.effects import Flow
from catq.algebra.terms.morphism import Morphism, as_controlled, walk

FLAT_SIZE = 20_000
"""A circuit of up to this many gates is simply lowered."""
BLOCK_SIZE = 32
"""In a larger one, an op of more gates than this is a block."""
_WORTH_FOLDING = 4
_FRESH = -1


class Block(Opaque):
    """The outline `body`, `times` times. It sits on its input lines, then on a new line for each output that it makes.

    Output i is on its wire `ends[i]`. `hidden` counts the qubit lines that begin and end inside it.
    """

    def __init__(self, body: Netlist, times: int) -> None:
        place = {line: index for index, line in enumerate(body.frame.inputs)}
        sources = _power([place.get(line, _FRESH) for line in body.frame.outputs], times)
        made = body.cod.pick(index for index, source in enumerate(sources) if source == _FRESH)
        super().__init__("block", body.dom @ made, str(id(self)))
        new_lines = iter(range(len(body.dom), len(self.dom)))
        self.body, self.times = body, times
        self.ends = [next(new_lines) if source == _FRESH else source for source in sources]
        self.hidden: int = times * (qubits(body) - body.dom.qubits) - made.qubits

    def placed(self) -> Netlist:
        """The netlist that stands for the op, so that its lines are followed as they would be through its gates."""
        return Netlist(self.dom, [self.on(*range(len(self.dom)))], inputs=range(len(self.body.dom)), outputs=self.ends)


def _power(sources: Sequence[int], times: int) -> list[int]:
    """Which input's line each output is on after that many rounds, given the same for one."""
    result = list(range(len(sources)))
    for digit in f"{times:b}":
        for earlier in [result] + [sources] * (digit == "1"):
            result = [_FRESH if source == _FRESH else earlier[source] for source in result]
    return result


def qubits(netlist: Netlist) -> int:
    """How many qubit lines an outline has once its blocks are unfolded."""
    return netlist.frame.lines.qubits + _hidden(netlist)


def _hidden(node: Morphism) -> int:
    if isinstance(node, Netlist):
        return sum(int(uses) * _hidden(op) for op, uses in zip(node.ops, node.uses, strict=True))
    if isinstance(node, Flow):
        return sum(map(_hidden, node.children))
    return node.hidden if isinstance(node, Block) else 0


def blocks(netlist: Netlist) -> Iterator[Block]:
    """The blocks of an outline and of their bodies, innermost first. Those in the branches of an `If` are left out."""

    def inner(node: Morphism) -> list[Morphism]:
        return [op for op in (node.body if isinstance(node, Block) else node).children if isinstance(op, Block)]

    return (node for node in walk(netlist, inner) if isinstance(node, Block))


def is_folded(morphism: Morphism) -> bool:
    """Is it large, and several times larger as it runs than as it is stored?"""
    return morphism.size > FLAT_SIZE and is_repetitive(morphism)


def is_repetitive(morphism: Morphism) -> bool:
    """Is it several times larger as it runs than as it is stored?"""
    return morphism.size > _WORTH_FOLDING * stored_size(morphism)


def stored_size(morphism: Morphism) -> int:
    """How many gates it has if each distinct part is counted once."""
    return sum(len(node.op if isinstance(node, Netlist) else node.children) for node in walk(morphism))


def outline(morphism: Morphism) -> Netlist:
    """`to_gates`, with blocks if the circuit is folded. It has no meaning, and serves only to be counted."""
    if not is_folded(morphism):
        return to_gates(morphism)
    if "_outline" not in morphism.__dict__:
        morphism.__dict__["_outline"] = lower(settled(_with_blocks(morphism)))
    result: Netlist = morphism.__dict__["_outline"]
    return result


def _with_blocks(morphism: Morphism) -> Netlist:
    """Each distinct large op is opened once, innermost first."""
    root = to_netlist(morphism)
    opened: dict[Morphism, tuple[Netlist, int]] = {}
    done: dict[Morphism, Netlist | None] = {}
    pending = _large(root)
    while pending:
        op = pending[-1]
        if op in done:
            pending.pop()
        elif isinstance(op, Flow):
            done[op] = to_netlist(map_branches(op, _with_blocks) or op)
        elif op in opened:
            body, times = opened.pop(op)
            done[op] = Block(lower(substitute(body, done)), times).placed()
        else:
            opened[op] = _rounds(op)
            pending += _large(opened[op][0])
    return lower(substitute(root, done))


def _large(netlist: Netlist) -> list[Morphism]:
    return [op for op in netlist.ops if op.size > BLOCK_SIZE]


def _rounds(op: Morphism) -> tuple[Netlist, int]:
    """What a large op runs, with its controls moved one level in, and how often."""
    pattern, body = as_controlled(op)
    if isinstance(body, Repeat):
        return to_netlist(body.body.controlled(pattern)), body.times
    return to_netlist(unfold(op) or op), 1
