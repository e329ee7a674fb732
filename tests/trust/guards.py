"""Disable each `raise Rejected` of the checker in turn, and see that some test then fails.

    python -m tests.trust.guards [ARGUMENTS OF PYTEST]

The checker is imported with a switch in front of each guard. The tests run once, which shows the guards that each one
reaches. Then, for each guard, a forked child turns it off and runs just those tests, the quickest first.
"""

import ast
import os
import signal
import sys
import time
from collections import defaultdict
from importlib.machinery import PathFinder, SourceFileLoader
from pathlib import Path

import pytest
from _pytest.runner import runtestprotocol

TESTS = ("tests/checker", "tests/trust/test_forger.py", "tests/trust/test_guards.py")
_CPU_SECONDS = 60
"""A test that a disabled limit lets run for this long has failed."""


class Switches(ast.NodeTransformer):
    """The import hook that puts in the switches, and the plugin of pytest that works them."""

    def __init__(self):
        self.guards, self.reached, self.survivors = {}, defaultdict(set), []
        self._file = self._test = self._disabled = None

    def find_spec(self, name, path, target=None):
        if not name.startswith("catq.checker.") or (spec := PathFinder.find_spec(name, path)) is None:
            return None
        spec.loader = _Loader(self, name, spec.origin)
        return spec

    def switched(self, path):
        self._file = os.path.relpath(path)
        return ast.fix_missing_locations(self.visit(ast.parse(Path(path).read_text())))

    def visit_Raise(self, node):
        if node.exc is None or "Rejected(" not in (text := ast.unparse(node.exc)):
            return node
        guard = self._file, node.lineno
        self.guards[guard] = text
        is_on = ast.Call(ast.Name("_is_on", ast.Load()), [ast.Constant(guard)], [])
        return ast.copy_location(ast.If(is_on, [node], []), node)

    def is_on(self, guard):
        self.reached[guard].add(self._test)
        return guard != self._disabled

    @pytest.hookimpl(tryfirst=True)
    def pytest_runtestloop(self, session):
        seconds = {}
        for self._test in session.items:
            start = time.process_time()
            if _fails(self._test):
                pytest.exit(f"{self._test.nodeid} fails with every guard in place", 2)
            seconds[self._test] = time.process_time() - start
        for guard in sorted(self.guards):
            tests = sorted(self.reached[guard] - {None}, key=seconds.__getitem__)
            if not (tests and self._is_noticed(guard, tests)):
                self.survivors.append(f"{guard[0]}:{guard[1]}: {len(tests)} tests reach {self.guards[guard]}")
        return True

    def _is_noticed(self, guard, tests):
        if child := os.fork():
            return os.waitpid(child, 0)[1] != 0
        self._disabled = guard
        signal.setitimer(signal.ITIMER_VIRTUAL, _CPU_SECONDS)
        return os._exit(any(map(_fails, tests)))


class _Loader(SourceFileLoader):
    def __init__(self, switches, name, path):
        super().__init__(name, path)
        self._switches = switches

    def exec_module(self, module):
        module._is_on = self._switches.is_on
        exec(compile(self._switches.switched(self.path), self.path, "exec"), module.__dict__)


def _fails(test):
    return any(report.failed for report in runtestprotocol(test, log=False))


def main():
    sys.meta_path.insert(0, switches := Switches())
    for path in Path(PathFinder.find_spec("catq").origin).with_name("checker").rglob("*.py"):
        switches.switched(path)
    status = pytest.main(["-q", "--no-summary", "--tb=no", *(sys.argv[1:] or TESTS)], plugins=[switches])
    noticed = len(switches.guards) - len(switches.survivors)
    if not status:
        print("\n".join([*switches.survivors, f"{noticed} of {len(switches.guards)} guards are needed by a test"]))
    sys.exit(status or bool(switches.survivors))


if __name__ == "__main__":
    main()
