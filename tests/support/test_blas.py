import threading

import numpy  # noqa: F401  Loads the library whose threads are counted.
import pytest
from threadpoolctl import ThreadpoolController

import catq
from catq.support.blas import one_blas_thread


@pytest.fixture
def threads():
    """How many threads NumPy's BLAS has, after the user has asked for two. Aer's copy can only ever have one."""
    every = ThreadpoolController().select(user_api="blas")
    libraries = every.select(filepath=[each["filepath"] for each in every.info() if "numpy" in each["filepath"]])
    if not libraries.info():
        pytest.skip("NumPy has no BLAS whose threads can be set")
    with libraries.limit(limits=2):
        yield lambda: {library["num_threads"] for library in libraries.info()}


def test_a_job_has_one_thread_and_gives_the_others_back(threads):
    seen = set()

    def progress(_):
        catq.optimize(catq.H, effort="fast")
        seen.update(threads())

    assert catq.prove(catq.H >> catq.H, catq.Id(1), progress=progress)
    assert seen == {1}
    with pytest.raises(catq.CatqError):
        catq.optimize(catq.H, effort="none")
    assert threads() == {2}


def test_a_job_that_outlasts_the_first_leaves_the_threads_as_they_were(threads):
    started, released = threading.Event(), threading.Event()

    def second():
        with one_blas_thread():
            started.set()
            released.wait()

    with one_blas_thread():
        (other := threading.Thread(target=second)).start()
        started.wait()
    released.set()
    other.join()
    assert threads() == {2}
