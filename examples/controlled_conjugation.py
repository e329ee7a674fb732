"""A circuit that is conjugated n times over needs its control only in the middle, whatever n is."""

import catq
from catq import H, Rz, T
from catq.rewriting import apply, parse_laws

laws = parse_laws("""
family nested(u, f, m, n) on m:
    nested(u, f, m, 0) = f
    nested(u, f, m, n + 1) = u >> nested(u, f, m, n) >> u.dagger()

law middle(u: m, f: m, n: width):
    nested(u, f, m, n) | Id(m) = Id(1) @ Repeat(u, n) >> (f | Id(m)) >> Id(1) @ Repeat(u.dagger(), n)
""")
print(laws["middle"])

instance = laws["middle"].where(u=H >> T, f=Rz(0.3), n=10)
before = instance.sides()[0]
result = apply(before, instance)
print(f"CX gates for n = 10: {catq.counts(before).cx} before, {catq.counts(result.circuit).cx} after")
assert catq.check(result.proof).exact and catq.counts(result.circuit).cx == 2
