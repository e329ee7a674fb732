"""A small matrix times a vector, in the processor's vector registers. Numba leaves so short a loop to scalars."""

from __future__ import annotations

from typing import Any

import numba
from llvmlite import ir
from numba.extending import intrinsic


@intrinsic(prefer_literal=True)  # type: ignore[untyped-decorator]
def combine(_: Any, out: Any, matrix: Any, weights: Any, size: Any) -> Any:
    """out ← the sum of the rows of a square `matrix`, each times its weight. All are contiguous floats."""
    if not isinstance(size, numba.types.IntegerLiteral) or {out.layout, matrix.layout, weights.layout} != {"C"}:
        return None
    length = size.literal_value
    vector = ir.VectorType(ir.DoubleType(), length)

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        target, rows, factors = (
            context.make_array(kind)(context, builder, value).data
            for kind, value in zip(signature.args[:3], arguments, strict=False)
        )

        def at(data: Any, offset: int) -> Any:
            return builder.bitcast(builder.gep(data, [ir.IntType(64)(offset)]), vector.as_pointer())

        total, zeros = vector([0.0] * length), ir.VectorType(ir.IntType(32), length)([0] * length)
        for row in range(length):
            factor = builder.load(builder.gep(factors, [ir.IntType(64)(row)]))
            spread = builder.insert_element(vector(ir.Undefined), factor, ir.IntType(32)(0))
            spread = builder.shuffle_vector(spread, spread, zeros)
            term = builder.fmul(spread, builder.load(at(rows, row * length), align=8), flags=["contract"])
            total = builder.fadd(total, term, flags=["contract"])
        builder.store(total, at(target, 0), align=8)

    return numba.types.void(out, matrix, weights, size), build
