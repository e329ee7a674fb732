import gc

import pytest

import catq


@pytest.fixture
def threshold():
    before = gc.get_threshold()
    yield gc.set_threshold
    gc.set_threshold(*before)


@pytest.mark.parametrize("own", [0, 123, 10**7])
def test_a_job_gives_the_collector_back_as_it_was(threshold, own):
    threshold(own, 11, 12)
    seen = []

    def progress(_):
        catq.optimize(catq.H, effort="fast")
        seen.append(gc.get_threshold()[0])

    assert catq.prove(catq.H >> catq.H, catq.Id(1), progress=progress)
    assert set(seen) == {own and max(own, 200_000)}
    with pytest.raises(catq.CatqError):
        catq.optimize(catq.H, effort="none")
    assert gc.get_threshold() == (own, 11, 12)
