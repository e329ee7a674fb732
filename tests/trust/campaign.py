"""Running seeded rounds until there have been enough cases, and reporting them: what both long modes share."""

import argparse
import itertools
import logging
import sys
import tempfile
import time
from collections import Counter, defaultdict
from pathlib import Path
from typing import NamedTuple

from tests.trust.simulator import World, distance
from tests.trust.sketches import Draw


class Report:
    """The faults in words, and for each kind of round its count of `cases` and of whatever else it counts."""

    def __init__(self):
        self.faults, self.counts = [], defaultdict(Counter)

    def total(self, what):
        return sum(counts[what] for counts in self.counts.values())

    def table(self, columns):
        rows = [("", *columns), *((kind, *(counts[c] for c in columns)) for kind, counts in self.counts.items())]
        rows.append(("all", *map(self.total, columns)))
        widths = [max(len(column), 7) + 2 for column in columns]
        return "\n".join(f"{name:18}" + "".join(map(str.rjust, map(str, cells), widths)) for name, *cells in rows)


class Round:
    """Its draw and its world depend on nothing but the seed, its kind and its number. A subclass has `play`."""

    def __init__(self, seed, kind, number, report, folder):
        self.kind, self.number, self.folder, self.counts = kind, number, folder, report.counts[kind]
        self.draw, self.world = Draw(f"{seed}/{kind}/{number}"), World(number)
        self._report, self._name = report, f"--seed {seed} --only {kind} --round {number}"

    def apart(self, a, b, sense, orders=None, either_way=False):
        """A lower bound on the distance, with the `orders` that a proof chose for `a` and `b`, or for `b` and `a`."""
        worlds = [World(self.number, orders=each) if each else self.world for each in orders or ((), ())]
        ways = [worlds, worlds[::-1]] if either_way and worlds[0] is not worlds[1] else [worlds]
        return min(distance(ours.meaning(a), theirs.meaning(b), sense) for ours, theirs in ways)

    def fault(self, what):
        self._report.faults.append(f"FAULT in case {self._report.total('cases')}, {self._name}: {what}")


class Campaign(NamedTuple):
    round: type
    kinds: tuple
    columns: tuple

    def run(self, cases, seed=0, only=None, first=0, show=lambda fault: None):
        """Play rounds of each kind in turn, from the round `first` on."""
        report = Report()
        with tempfile.TemporaryDirectory() as folder:
            for number, kind in ((n, kind) for n in itertools.count(first) for kind in only or self.kinds):
                if report.total("cases") >= cases:
                    break
                known = len(report.faults)
                self.round(seed, kind, number, report, Path(folder)).play()
                for fault in report.faults[known:]:
                    show(fault)
        return report

    def main(self, description, cases):
        parser = argparse.ArgumentParser(description=description.splitlines()[0])
        parser.add_argument("--cases", type=int, default=cases)
        parser.add_argument("--seed", type=int, default=0)
        parser.add_argument("--only", nargs="+", choices=self.kinds)
        parser.add_argument("--round", type=int, help="play just this round")
        parser.add_argument("--verbose", action="store_true", help="say why each refused circuit was refused")
        options = parser.parse_args()
        logging.basicConfig(format="%(message)s")
        logging.getLogger("catq").setLevel(logging.ERROR)
        logging.getLogger(self.round.__module__).setLevel(logging.INFO if options.verbose else logging.ERROR)
        cases = options.cases if options.round is None else 1
        report = self.run(cases, options.seed, options.only, options.round or 0, lambda fault: print(fault, flush=True))
        print(f"{report.table(self.columns)}\n{len(report.faults)} faults, {time.process_time():.0f} CPU seconds")
        sys.exit(bool(report.faults))
