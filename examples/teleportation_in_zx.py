"""Teleportation by the rules of the ZX calculus. No step looks at a matrix.

Alice measures her qubit and her half of a Bell pair in the Bell basis. The outcome shows as two angles, a and b, each
0 or π, and Bob undoes them. What is left is a wire and the scalar 1/2: each outcome has the probability 1/4.
"""

import catq
from catq import Id, XSpider, ZSpider, symbol
from catq.rewriting import Calculation

a, b = symbol("a"), symbol("b")
bell_pair, bell_effect = ZSpider(0, 1) >> ZSpider(1, 2), ZSpider(2, 1) >> ZSpider(1, 0)
outcome, correction = ZSpider(1, 1, a) >> XSpider(1, 1, b), XSpider(1, 1, -b) >> ZSpider(1, 1, -a)
protocol = outcome @ bell_pair >> bell_effect @ correction
scalar = ZSpider(0, 1) >> XSpider(1, 0)

teleportation = (
    Calculation(protocol, exact_phase=True)
    .by("zx_z_frobenius")
    .by("zx_z_unit")
    .by("zx_z_counit")
    .by("zx_x_identity")
    .by("zx_z_identity", to=Id(1) @ scalar @ scalar)
)
print(catq.draw(teleportation))
print("The checker says:", catq.check(teleportation.proof))
assert catq.check(teleportation.proof).exact
