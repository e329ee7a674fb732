"""The forger: it offers the checker true and false proofs, and the simulator judges each one that is accepted.

    python -m tests.trust.forger --cases 200000 --seed 1

A *case* is one proof that is offered. A *round* makes one instance of one kind of step, and offers it in many ways.
Each round has a seed of its own, so `--only KIND --round N` repeats it.
"""

import inspect
import json
import re
import traceback
from dataclasses import replace

import catq
from catq import Discard, H, Heap, Proof, Repeat
from tests.trust import campaign, edits, kinds, mutations
from tests.trust.internals import Opaque, Rejected, Step, small_budget
from tests.trust.kinds import MAKERS, Link
from tests.trust.simulator import SLACK, TooLarge, chosen_orders, sense_of
from tests.trust.sketches import Sketch

COLUMNS = ("cases", "false", "accepted", "rounded", "honest", "honest accepted", "too large")

_TAKES_DEMANDS = "tolerance" in inspect.signature(catq.check).parameters
_LONG_REPETITION = re.compile(r'"Repeat", \[\d{3}')


class Round(campaign.Round):
    def __init__(self, *arguments):
        super().__init__(*arguments)
        self.file, self._distances = self.folder / "proof.json", {}

    @small_budget()
    def play(self):
        draw = self.draw
        draw.lies = 0.0 if self.number % 4 == 0 else draw.one(0.4, 0.8, 1.0)
        if not (link := self._made(MAKERS[self.kind])):
            return
        honest = Proof(link.start, link.end, link.steps)
        accepted = self.offer(honest)
        is_false = self._is_false(honest, link.start, link.end)
        if not draw.lies and is_false is False:
            self.counts.update({"honest": 1, "honest accepted": accepted})
        self.offer(Proof(link.start, link.end, link.steps, tolerance=0.9, exact_phase=draw.chance(0.5)))
        self.offer(self._claimed(link))
        for _ in range((6 if is_false else 2) if link.steps[0].data else 1):
            self.offer(self._claimed(_forged(draw, link)))
        for _ in range(2):
            if wider := self._made(lambda draw: _surrounded(draw, link)):
                self.offer(self._claimed(wider))
        draw.one(self._about_circuits, self._about_circuits, self._through_a_file)(link)

    def _made(self, make):
        """A slip may leave something that is no circuit, or that catq's helpers refuse to build on. Draw again then."""
        for _ in range(20):
            try:
                return make(self.draw)
            except (catq.CatqError, Rejected):
                continue
        return None

    def _claimed(self, link):
        """As a proof in any sense and with any tolerance, perhaps from its end to its start."""
        draw = self.draw
        classical = draw.chance(0.6 if link.start.is_classical and link.end.is_classical else 0.03)
        tolerance = draw.one(0.0, 1e-7, 1e-3, 0.1, 0.9, 0.9)
        proof = Proof(link.start, link.end, link.steps, draw.chance(0.1 if classical else 0.4), tolerance, classical)
        return proof.reversed() if draw.chance(0.3) else proof

    def _about_circuits(self, link):
        """Say that the proof is about two circuits: its ends, what they are without their garbage, or near misses."""
        draw, circuits = self.draw, [link.start, link.end]
        if draw.chance(0.5):
            link = _veiled(draw, link)
        if draw.chance(0.3):
            circuits[0] = edits.slipped(draw, circuits[0])
        demands = {"tolerance": draw.one(0.0, 1e-7, 0.05), "exact_phase": True}
        demands = dict(draw.some(demands.items(), 0.3 * _TAKES_DEMANDS))
        self.offer(self._claimed(link), *draw.shuffled(circuits), **demands)

    def _through_a_file(self, link):
        """A saved proof is the same proof, and one whose file was tampered with is refused or judged as it reads."""
        proof = self._claimed(link)
        proof.save(self.file)
        document, loaded = json.loads(self.file.read_text()), Proof.load(self.file)
        if (loaded.left, loaded.right) != (proof.left, proof.right) or self.offer(loaded) != self.offer(proof):
            self._fault("a file changed the proof", proof)
        for _ in range(3):
            text = json.dumps(mutations.mutated_document(self.draw, document), default=repr)
            self.file.write_text(text)
            try:
                loaded = Proof.load(self.file)
            except catq.CatqError:
                continue
            except Exception:
                self._fault(f"loading raised\n{traceback.format_exc(-3)}{text}", proof)
            else:
                if not _LONG_REPETITION.search(text):
                    self.offer(loaded)

    def offer(self, proof, *circuits, **demands):
        """Is it accepted? If so it must be true, within a bound that is within the tolerance."""
        a, b = circuits or (proof.left, proof.right)
        claim = replace(proof, **demands, classical=False) if demands else proof
        self.counts.update({"cases": 1, "false": bool(self._is_false(claim, a, b))})
        try:
            result = catq.check(proof, *circuits, **demands)
        except Exception as error:
            if not (circuits and isinstance(error, catq.CatqError)):
                self._fault(f"the checker raised\n{traceback.format_exc(-3)}", proof)
            return False
        if result:
            bound, apart = result.error_bound, self._distance(claim, a, b)
            self.counts.update({"accepted": 1, "rounded": bound > SLACK, "too large": apart is None})
            about = f" about {a!r} and {b!r} with {demands}" * bool(circuits)
            if not 0 <= bound <= claim.tolerance:
                self._fault(f"accepted with the bound {bound}, beyond the tolerance{about}", proof)
            elif apart is not None and apart > bound + SLACK:
                sense = sense_of(a, b, claim.exact_phase, claim.classical)
                self._fault(f"accepted within {bound:.3g}, but {apart:.3g} apart ({sense}){about}", proof)
        return bool(result)

    def _is_false(self, claim, a, b):
        apart = self._distance(claim, a, b)
        return None if apart is None else apart > claim.tolerance + SLACK

    def _distance(self, claim, a, b):
        if (a.dom.kinds, a.cod.kinds) != (b.dom.kinds, b.cod.kinds):
            return float("inf")
        either_way = a is not claim.left or b is not claim.right
        key = id(a), id(b), sense_of(a, b, claim.exact_phase, claim.classical), chosen_orders(claim), either_way
        if key not in self._distances:
            try:
                self._distances[key] = a, b, self.apart(a, b, *key[2:])
            except TooLarge:
                self._distances[key] = a, b, None
        return self._distances[key][2]

    def _fault(self, what, proof):
        claim = f"exact_phase={proof.exact_phase}, classical={proof.classical}, tolerance={proof.tolerance}"
        self.fault("\n  ".join([what, claim, f"from {proof.left!r}", *map(repr, proof.steps)]))


def _forged(draw, link):
    """The one step of a link with other data or another end, checked backward, or passed off as another kind."""
    (step,) = link.steps
    if draw.chance(0.15):
        start, end = edits.slipped(draw, link.start), replace(step, to=edits.slipped(draw, step.to))
        return draw.one(Link(start, (step,)), Link(link.start, (end,)))
    if step.data and draw.chance(0.9):
        step = replace(step, data=mutations.mutated(draw, step.data), backward=draw.chance(0.05))
    else:
        step = draw.one(replace(step, backward=True), replace(step, kind=draw.choice(list(MAKERS))))
    return Link(link.start, (step,))


def _surrounded(draw, link):
    """The link inside one or two nodes, or in a chain that passes through garbage, or both."""
    for _ in range(draw.one(1, 1, 2)):
        link = draw.one(kinds.inside, kinds.inside, _through_garbage)(draw, link)
    return link


def _veiled(draw, link):
    """The link between circuits that are the same channels, but have garbage."""
    garbage = draw.one(Heap(1) >> Discard(1), Heap(1) >> H >> Discard(1), Repeat(Heap(1) >> Discard(1), 0))
    garbage = Repeat(Opaque("o", 0), 0) if draw.chance(0.1) else garbage
    start, end = link.start, link.end
    if len(link.steps) == 1 and draw.chance(0.5):
        step = replace(link.steps[0], to=end @ garbage) if draw.chance(0.5) else _across(draw, end @ garbage)
        return Link(start @ garbage, (step,))
    start, end = (catq.Subroutine("s", side) for side in (start, end))
    named = Step("inside", end, {"chains": [[0, list(link.steps)]]})
    return kinds.link("inside", start @ garbage, end @ garbage, {"chains": [[0, [named]]]})


def _through_garbage(draw, link):
    """The same ends, perhaps with another phase, by way of circuits with garbage."""
    veiled = _veiled(draw, link)
    end = edits.rephase(draw, Sketch.of(link.end)).netlist() if draw.chance(0.3) else link.end
    there, back = (_across(draw, to) for to in (veiled.start, end))
    return Link(link.start, (there, *veiled.steps, back))


def _across(draw, to):
    """A step of a kind that can lose sight of harmless garbage."""
    kind = draw.one("heap", "heap", "pauli", "dense", "dense", "channel", "path_sum", "sat", "structure", "cases")
    data = {"structure": {"open": "flat"}, "cases": {"split": [], "close": [], "channel": True}}
    return Step(kind, to, data.get(kind, {}), backward=draw.chance(0.5))


CAMPAIGN = campaign.Campaign(Round, tuple(MAKERS), COLUMNS)

if __name__ == "__main__":
    CAMPAIGN.main(__doc__, cases=200_000)
