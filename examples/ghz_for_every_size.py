"""A ladder of CX gates makes the same GHZ state as a fan-out from the top wire, on any number of wires.

The two circuits differ as unitaries. They agree because all wires but the top one come from the heap.
"""

import catq
from catq.rewriting import Calculation, parse_laws

laws = parse_laws("""
family ladder(n) on 1 + n:
    ladder(0) = Id(1)
    ladder(n + 1) = CX @ Id(n) >> Id(1) @ ladder(n)

# A fan-out flips all the other wires if the top wire is 1.
family flips(n) on n:
    flips(0) = Id(0)
    flips(n + 1) = X @ flips(n)

# The induction needs any state on the top wire, so that comes first.
law copies(n: width):
    Id(1) @ Heap(n) >> ladder(n) = Id(1) @ Heap(n) >> (flips(n) | Id(n))

law ghz(n: width):
    H @ Heap(n) >> ladder(n) = H @ Heap(n) >> (flips(n) | Id(n))
""")
print(laws["ghz"])

ladder, fan = laws["ghz"].where(n=4).sides()
print(catq.draw(ladder), catq.draw(fan), sep="\n\n")

# An instance of the law has a proof for the checker, which replays the induction.
wide = laws["ghz"].where(n=30)
proof = Calculation(wide.sides()[0]).by(wide, to=wide.sides()[1]).proof
print("On 31 wires the checker says:", catq.check(proof))
assert catq.check(proof).exact
