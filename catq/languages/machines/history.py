"""Bennett's construction (Logical reversibility of computation, 1973): compute with a history, copy, and retrace."""

from __future__ import annotations

from collections.abc import Hashable, Sequence

from catq.languages.machines.turing import BLANK, Action, Rule, TuringMachine, rules_of
from catq.support.errors import CatqError

_STAY = Action(None, None, 0)
_ON_BLANK = Action(BLANK, BLANK, 0)


def bennett(machine: TuringMachine) -> TuringMachine:
    """A reversible machine of three tapes that takes (input, blank, blank) to (input, blank, output).

    `machine` has one tape and one state that no rule leaves. It must halt there in standard format:
    on a blank, with its output, which holds no blank, to the right. Giles's Theorem 2.1.11.
    """
    if machine.tapes != 1:
        raise CatqError(f"Bennett's construction takes a machine of one tape, and this one has {machine.tapes}")
    rules = rules_of(machine)
    finals = {rule.next for rule in rules} - {rule.state for rule in rules}
    if len(finals) != 1:
        raise CatqError(f"Bennett's construction needs one final state, which no rule leaves, not {len(finals)}")
    retraced = [rule.undone() for rule in _recorded(rules, "retrace")]
    symbols = {symbol for rule in rules for symbol in rule.actions[0][:2] if isinstance(symbol, str)} - {BLANK}
    copying = _copying(finals.pop(), sorted(symbols))
    return TuringMachine([*_recorded(rules, "compute"), *copying, *retraced], ("compute", machine.start))


def _recorded(rules: Sequence[Rule], phase: str) -> list[Rule]:
    """Each rule as two quadruples. The second writes the rule's number on the history tape, so no two clash."""
    result = []
    for number, (state, ((read, write, move),), following) in enumerate(rules, 1):
        between = (phase, "rule", number)
        result += [
            Rule((phase, state), (Action(read, write, 0), Action(None, None, 1), _ON_BLANK), between),
            Rule(between, (Action(None, None, move), Action(BLANK, str(number), 0), _STAY), (phase, following)),
        ]
    return result


def _copying(final: Hashable, symbols: Sequence[str]) -> list[Rule]:
    """Walk right over the output, copying it to the third tape, and walk back."""
    at_end = (_ON_BLANK, _STAY, _ON_BLANK)
    rules = [Rule(("compute", final), at_end, "copy")]
    for phase, move, following in (("copy", 1, "rewind"), ("rewind", -1, ("retrace", final))):
        step, reading = Action(None, None, move), f"{phase}: read"
        rules += [Rule(phase, (step, _STAY, step), reading), Rule(reading, at_end, following)]
        for symbol in symbols:
            copy = Action(BLANK if phase == "copy" else symbol, symbol, 0)
            rules.append(Rule(reading, (Action(symbol, symbol, 0), _STAY, copy), phase))
    return rules
