"""Compile the kernels that a search needs after the annealer's own; see `catq.support.rehearsals`."""

from catq.algebra.netlists.lowering import lower
from catq.algebra.terms.gates import CCX
from catq.optimizer.annealing import Search, search

if __name__ == "__main__":
    search(Search(lower(CCX), sweeps=0, seed=(0,), fresh=4))
