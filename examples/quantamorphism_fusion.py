"""The fusion law of quantamorphisms, for lists of any length (Neri, Barbosa and Oliveira, law 35).

A fold runs its step on each element of a list and on a value, from the last element to the head. Mapping k over the
list first is the same as folding with a step that runs k first. An element has `a` wires, and the value has `b`.
"""

import catq
from catq import CX, H
from catq.rewriting import apply, parse_laws

laws = parse_laws("""
family map(k, a, n) on n * a:
    map(k, a, 0) = Id(0)
    map(k, a, n + 1) = k @ map(k, a, n)

family fold(f, a, b, n) on n * a + b:
    fold(f, a, b, 0) = Id(b)
    fold(f, a, b, n + 1) = Id(a) @ fold(f, a, b, n) >> Swap(a, n * a) @ Id(b) >> Id(n * a) @ f >> Swap(n * a, a) @ Id(b)

law fusion(k: a, f: a + b, n: width):
    map(k, a, n) @ Id(b) >> fold(f, a, b, n) = fold(k @ Id(b) >> f, a, b, n)
""")
print(laws["fusion"])

instance = laws["fusion"].where(k=H, f=CX, n=3)
result = apply(instance.sides()[0], instance)
print(catq.draw(result.proof))
assert catq.check(result.proof).exact
