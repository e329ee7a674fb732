"""Compile the kernels that an export needs after the router's; see `catq.support.rehearsals`."""

from catq.algebra.netlists.lowering import lower
from catq.algebra.terms.gates import CCX
from catq.ibm.networks.events import Network
from catq.ibm.networks.realizing import Realized
from catq.ibm.networks.source import Source

if __name__ == "__main__":
    source = Source(lower(CCX))
    print(Realized(source, Network.of(range(source.width), source.as_it_is()), lambda a, b: "cz").netlist)
