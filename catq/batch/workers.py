"""Where tasks run. Each of these yields every task with its outcome, as soon as that is known."""

from __future__ import annotations

import logging
import multiprocessing
import signal
from collections import deque
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, CancelledError, Executor, Future, ProcessPoolExecutor, wait
from concurrent.futures.process import BrokenProcessPool
from contextlib import closing, contextmanager
from dataclasses import replace
from functools import partial
from typing import Any

from catq.batch.task import Outcome, Task, search
from catq.support.errors import CatqError

Outcomes = Generator[tuple[Task, Outcome], None, None]
_Started = tuple[Future[Any], Callable[[], Outcome]]
"""A future, and what to call once it is done."""

_CONNECT_SECONDS = 10
_DIED = 'its process died twice: it ran out of memory, or a script lacks `if __name__ == "__main__":`'


def here(tasks: Sequence[Task]) -> Outcomes:
    for task in tasks:
        yield task, _guarded(task, task.run)


def in_processes(tasks: Sequence[Task], count: int) -> Outcomes:
    """A process may be killed for another file's memory, so its own file gets one more try, alone, at the end."""
    lost = []
    with closing(_in_pools(tasks, count)) as outcomes:
        for task, outcome in outcomes:
            if outcome.error.startswith(BrokenProcessPool.__name__):
                lost.append(task)
            else:
                yield task, outcome
    for task, outcome in _in_pools(lost, 1):
        yield task, replace(outcome, error=_DIED) if outcome.error.startswith(BrokenProcessPool.__name__) else outcome


def _in_pools(tasks: Sequence[Task], count: int) -> Outcomes:
    """Each process is a pool of its own, so one that dies takes only one file with it."""
    pools: list[Executor] = []
    idle: list[Executor] = []

    def start(task: Task) -> _Started:
        if not idle:
            pools.append(ProcessPoolExecutor(1, multiprocessing.get_context("spawn"), _ignore_interrupts))
            idle.append(pools[-1])
        pool = idle.pop()
        future = pool.submit(_interruptible, task)
        return future, partial(finish, pool, future)

    def finish(pool: Executor, future: Future[Outcome]) -> Outcome:
        if not isinstance(future.exception(), BrokenProcessPool):
            idle.append(pool)
        return future.result()

    try:
        yield from _as_completed(tasks, start, count)
    finally:
        for pool in pools:
            pool.shutdown(cancel_futures=True)


def on_executor(tasks: Sequence[Task], executor: Executor, count: int) -> Outcomes:
    """Only the search is sent away. Files are read here, and results are checked and written here."""

    def start(task: Task) -> _Started:
        source = task.read()
        future = executor.submit(search, source.circuit, task.options)
        return future, lambda: task.collect(source, future.result())

    return _as_completed(tasks, start, count)


@contextmanager
def dask_executor(address: str) -> Iterator[tuple[Executor, int]]:
    """An executor on the Dask cluster whose scheduler is at `address`, and how many threads that has."""
    try:
        from distributed import Client, KilledWorker
    except ImportError:
        raise CatqError('a scheduler needs Dask; install it with `pip install ".[dask]"` in a clone') from None
    try:
        client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, RuntimeError) as error:
        raise CatqError(f"cannot reach a Dask scheduler at {address}: {error}") from None
    with _quiet_dask(), client:
        try:
            yield client.get_executor(pure=False), sum(client.nthreads().values())
        except KilledWorker as error:
            raise CatqError(f"the workers of the Dask scheduler at {address} keep dying: {error}") from None
        except Exception as error:
            if client.status == "running" and not isinstance(error, CancelledError):
                raise
            raise CatqError(f"the Dask scheduler at {address} was lost before the work was done") from None


@contextmanager
def _quiet_dask() -> Iterator[None]:
    """Dask logs a traceback for each connection that breaks, and catq reports the cause itself."""
    logger = logging.getLogger("distributed")
    loggers = [logger, logger.getChild("client")]
    levels = [each.level for each in loggers]
    for each in loggers:
        each.setLevel(logging.CRITICAL)
    try:
        yield
    finally:
        for each, level in zip(loggers, levels, strict=True):
            each.setLevel(level)


def _as_completed(tasks: Sequence[Task], start: Callable[[Task], _Started], count: int) -> Outcomes:
    """At most `count` tasks are under way, so memory does not grow with the folder."""
    waiting, running = deque(tasks), dict[Future[Any], tuple[Task, Callable[[], Outcome]]]()
    try:
        while waiting or running:
            while waiting and len(running) < count:
                task = waiting.popleft()
                try:
                    future, finish = start(task)
                    running[future] = task, finish
                except Exception as error:
                    yield task, task.failed(error)
            for future in wait(running, return_when=FIRST_COMPLETED).done:
                task, finish = running.pop(future)
                yield task, _guarded(task, finish)
    finally:
        for future in running:
            future.cancel()


def _guarded(task: Task, work: Callable[[], Outcome]) -> Outcome:
    """Whatever goes wrong with one file must not stop the rest."""
    try:
        return work()
    except CancelledError:
        return task.failed(CatqError("its task was cancelled, as happens when the scheduler is lost; run it again"))
    except Exception as error:
        return task.failed(error)


def _ignore_interrupts() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)


def _interruptible(task: Task) -> Outcome:
    """Ctrl-C reaches every process of the terminal. It ends a task, but would kill an idle process with a traceback."""
    signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        return task.run()
    finally:
        _ignore_interrupts()
