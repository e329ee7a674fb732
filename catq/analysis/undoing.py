"""Finding gates that undo each other once the gates between them are left out.

Under a control such gates need none: where it is 0, the others vanish, and these cancel. Pairs must nest on
every wire. Choosing the heaviest set is RNA folding (Nussinov and Jacobson, 1980) on a partial order, so it is
done in three stages: from the two ends inward, by that dynamic program on what is left, and greedily.
"""

from __future__ import annotations

from collections import defaultdict, deque
from collections.abc import Hashable, Iterable, Sequence
from typing import NamedTuple

import numpy as np

Pairs = list[tuple[int, int]]

_LONGEST_FOLDED = 1200
_MOST_PARTNERS = 24


class Letter(NamedTuple):
    """A gate on `lines`. It is undone by one whose `key` is its `inverse`, and pairing it gains `weight`."""

    lines: Sequence[int]
    key: Hashable
    inverse: Hashable
    weight: int


def inverse_pairs(letters: Sequence[Letter]) -> Pairs:
    """Pairs (i, j) with i < j, inner ones first, such that the paired gates alone are the identity."""
    keys = {letter.key for letter in letters}
    usable = [index for index, letter in enumerate(letters) if letter.lines and letter.inverse in keys]
    pairs = _peeled(letters)
    paired = {index for pair in pairs for index in pair}
    rest = [index for index in usable if index not in paired]
    for start in range(0, len(rest), _LONGEST_FOLDED):
        pairs += _folded(letters, rest[start : start + _LONGEST_FOLDED])
    return sorted(_completed(letters, pairs), key=lambda pair: pair[1])


def _by_line(letters: Sequence[Letter], indices: Iterable[int]) -> dict[int, deque[int]]:
    queues: dict[int, deque[int]] = defaultdict(deque)
    for index in indices:
        for line in letters[index].lines:
            queues[line].append(index)
    return queues


def _peeled(letters: Sequence[Letter]) -> Pairs:
    """Pair a gate that may run first with its inverse if that may run last, again and again. Linear time."""
    queues, pairs = _by_line(letters, range(len(letters))), []
    pending = list(queues)
    while pending:
        queue = queues[pending.pop()]
        if len(queue) > 1 and letters[i := queue[0]].inverse == letters[j := queue[-1]].key:
            met = [queues[line] for line in letters[i].lines]
            if all((each[0], each[-1]) == (i, j) for each in met):
                pairs.append((i, j))
                pending += letters[i].lines
                for each in met:
                    each.popleft()
                    each.pop()
    return pairs


def _folded(letters: Sequence[Letter], indices: Sequence[int]) -> Pairs:
    """The heaviest pairs that nest in the order given. `best[i, j]` is their weight between places i and j."""
    count, later = len(indices), defaultdict[Hashable, list[int]](list)
    best = np.zeros((count + 1, count + 1), dtype=np.int64)
    partners: list[list[int]] = [[] for _ in indices]
    for i in reversed(range(count)):
        letter = letters[indices[i]]
        partners[i] = later[letter.inverse][-_MOST_PARTNERS:]
        later[letter.key].append(i)
        best[i] = best[i + 1]
        for k in partners[i]:
            tail = best[i, k + 1 :]
            np.maximum(tail, letter.weight + best[i + 1, k] + best[k + 1, k + 1 :], out=tail)
    pairs, spans = [], [(0, count)]
    while spans:
        i, j = spans.pop()
        if best[i, j] and best[i, j] == best[i + 1, j]:
            spans.append((i + 1, j))
        elif best[i, j]:
            gain = best[i, j] - letters[indices[i]].weight
            k = next(k for k in partners[i] if k < j and best[i + 1, k] + best[k + 1, j] == gain)
            pairs.append((indices[i], indices[k]))
            spans += [(i + 1, k), (k + 1, j)]
    return pairs


def _completed(letters: Sequence[Letter], pairs: Pairs) -> Pairs:
    """Add the pairs that nest on their own wires, though not in the order given. Each line keeps a stack."""
    opening = {j: i for i, j in pairs}
    promised, result = set(opening.values()), list(pairs)
    stacks: dict[int, list[int]] = defaultdict(list)
    open_on: dict[int, int] = {}
    waiting: dict[Hashable, list[int]] = defaultdict(list)
    latest_promised: dict[int, list[int]] = defaultdict(lambda: [-1])
    for j, letter in enumerate(letters):
        candidates = waiting[letter.key]
        while candidates and open_on[candidates[-1]] < len(letter.lines):
            candidates.pop()
        i = opening.get(j)
        is_free = i is None and j not in promised and candidates
        if is_free and all(latest_promised[line][-1] < candidates[-1] for line in letter.lines):
            result.append((i := candidates.pop(), j))
        for line in letter.lines:
            if i is None:
                stacks[line].append(j)
                latest_promised[line] += [j] * (j in promised)
                continue
            while stacks[line] and stacks[line][-1] >= i:
                open_on[stacks[line].pop()] -= 1
            if j in opening:
                latest_promised[line].pop()
        open_on[j] = len(letter.lines)
        if i is None and j not in promised and letter.lines:
            waiting[letter.inverse].append(j)
    return result


def common_gates(first: Sequence[Letter], second: Sequence[Letter]) -> tuple[Pairs, Pairs]:
    """The pairs of equal gates that both circuits may run first, in order; and those that both may run last."""
    starts = _common_start(first, range(len(first)), second, range(len(second)))
    rests = (
        sorted(set(range(len(side))).difference(pair[which] for pair in starts), reverse=True)
        for which, side in enumerate((first, second))
    )
    return starts, _common_start(first, next(rests), second, next(rests))[::-1]


def _common_start(
    first: Sequence[Letter], mine: Iterable[int], second: Sequence[Letter], theirs: Iterable[int]
) -> Pairs:
    ones, others, pairs = _by_line(first, mine), _by_line(second, theirs), []
    pending = deque(ones)
    while pending:
        line = pending.popleft()
        if ones[line] and others[line] and first[i := ones[line][0]].key == second[j := others[line][0]].key:
            lines = first[i].lines
            if all((ones[each][0], others[each][0]) == (i, j) for each in lines):
                pairs.append((i, j))
                pending += lines
                for each in lines:
                    ones[each].popleft()
                    others[each].popleft()
    return pairs
