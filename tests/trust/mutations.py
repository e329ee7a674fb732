"""Mutations of the data of a step, or of a proof file's JSON. They know nothing of what the data means."""

from dataclasses import replace

import catq
from tests.trust.edits import slipped
from tests.trust.internals import Step, kinds_of_step

_EXTREMES = (2**63 - 1, -(2**63), 2**63, 2**62, -(2**62), 2**64, 2**32, 2**31 - 1, -(2**31), 0, -1, -2)
_STRANGERS = (None, True, False, "", "0", "flat", [], [[]], {}, 0, 1, 0.5, float("nan"), float("inf"), catq.X, catq.pi)
_KINDS = kinds_of_step()


def _entries(value):
    """The keys and the values of what holds other data. A step holds its data, and a circuit is one value."""
    if isinstance(value, Step):
        return [("data", value.data)]
    if isinstance(value, dict):
        return list(value.items())
    return list(enumerate(value)) if isinstance(value, list | tuple) else []


def _rebuilt(value, entries):
    if isinstance(value, Step):
        return replace(value, **dict(entries))
    return dict(entries) if isinstance(value, dict) else [item for _, item in entries]


def _number(draw, number):
    wrapped = number + draw.one(2**32, -(2**32), 2**64, -(2**64))
    near = number + draw.one(1, -1, 2, -2, -3, -4)
    return draw.one(near, near, near, -number, ~number, wrapped, draw.choice(_EXTREMES), float(number), number + 0.5)


def _list(draw, items):
    if not items:
        return [draw.one(0, -1, [], [0, []])]
    at, other = draw.randrange(len(items)), draw.randrange(len(items))
    exchanged = list(items)
    exchanged[at], exchanged[other] = items[other], items[at]
    dropped, doubled = [*items[:at], *items[at + 1 :]], [*items[:other], items[at], *items[other:]]
    overwritten = [*items[:other], items[at], *items[other + 1 :]]
    return draw.one(dropped, dropped, doubled, exchanged, overwritten, list(items[::-1]), list(items[:at]), [])


def _changed(draw, value):
    """Another value in the place of this one."""
    if draw.chance(0.1):
        return draw.choice(_STRANGERS)
    match value:
        case bool():
            return draw.one(not value, not value, int(not value), str(value))
        case int():
            return bool(value) if value in (0, 1) and draw.chance(0.1) else _number(draw, value)
        case list() | tuple():
            return _list(draw, value)
        case dict():
            return dict(_list(draw, list(value.items()))) if value else {draw.one("lowered", "phase", "lines"): True}
        case Step():
            to = replace(value, to=slipped(draw, value.to))
            return draw.one(replace(value, backward=not value.backward), replace(value, kind=draw.choice(_KINDS)), to)
        case catq.Morphism():
            return slipped(draw, value)
        case catq.Angle():
            return draw.one(-value, value + catq.pi, value * 2, value + 0.01, value + "a")
    return draw.choice(_STRANGERS)


def _somewhere(draw, value, stop=0.25):
    """Change one entry, at any depth."""
    entries = _entries(value)
    if not entries or draw.chance(stop):
        return _changed(draw, value)
    at = draw.randrange(len(entries))
    entries[at] = entries[at][0], _somewhere(draw, entries[at][1])
    return _rebuilt(value, entries)


def _everywhere(value, rename):
    """Change every whole number, equal ones alike, so that what named one thing still does."""
    if type(value) is int:
        return rename(value)
    entries = _entries(value)
    return _rebuilt(value, [(key, _everywhere(item, rename)) for key, item in entries]) if entries else value


def _numbers(value):
    return [value] if type(value) is int else [number for _, item in _entries(value) for number in _numbers(item)]


def _renaming(draw, numbers):
    """Send some numbers to extremes, or shift them all until one is at an extreme and those beyond it wrap around."""
    names, share = {}, draw.one(0.3, 1)
    flush = _EXTREMES[0] - max(numbers), _EXTREMES[1] - min(numbers)
    shift = draw.one(*flush, draw.choice(_EXTREMES) - draw.choice(numbers))

    def scattered(number):
        return names.setdefault(number, draw.choice(_EXTREMES) if draw.chance(share) else number)

    def wrapped(number):
        return (number + shift + 2**63) % 2**64 - 2**63

    return draw.one(scattered, scattered, wrapped, wrapped, lambda number: number - 3, lambda number: number / 2, float)


def mutated(draw, data):
    """The data after one or two mutations."""
    for _ in range(draw.one(1, 1, 2)):
        if (numbers := _numbers(data)) and draw.chance(0.4):
            data = _everywhere(data, _renaming(draw, numbers))
        else:
            data = _somewhere(draw, data, stop=0.05)
    return data


def mutated_document(draw, document):
    """A proof file's JSON with one entry changed."""
    key = draw.one("circuits", "circuits", "circuits", "steps", "steps", draw.choice(sorted(document)))
    return document | {key: _somewhere(draw, document[key], stop=0.05)}
