"""An hour's failures and repairs, applied to one tile of the table, one process at a time."""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic
from numpy.typing import NDArray

from skerry.arrays import Floats
from skerry.compiled import inner_kernel
from skerry.reliability.exact.cells import unsigned
from skerry.reliability.exact.states import Transitions
from skerry.reliability.records import Struct
from skerry.vectors import WIDTH, filled, load, repeated, store

_SHORT = 6  # Lines of up to so many states are held in registers.


@inner_kernel
def apply_transitions(moves: Transitions, step_of: NDArray[np.int32], hour: int, tile: Floats, spare: Floats) -> None:
    """`tile` has a vector for each state, and `spare` has room for the longest line of them."""
    for index in range(len(moves.lines)):
        lines = moves.lines[index]
        step = step_of[unsigned(lines.process), unsigned(hour)]
        matrix = moves.matrix_at[unsigned(step), unsigned(lines.states)]
        if lines.states <= _SHORT:
            _multiply_short(tile, moves.rows, moves.matrices, (lines.first, lines.end, matrix, lines.states))
        else:
            _multiply_long(tile, moves, lines, matrix, spare)


@inner_kernel
def _multiply_long(tile: Floats, moves: Transitions, lines: Struct, matrix: int, spare: Floats) -> None:
    """Five sums grow side by side, so that none waits for another. The last five may overlap those before."""
    size, rows, weights = lines.states, moves.rows, moves.matrices
    first = lines.first
    while first < lines.end:
        for state in range(size):
            store(spare, WIDTH * state, load(tile, rows[unsigned(first + state)]))
        for start in range(0, size, 5):
            to = min(start, size - 5)
            a = b = c = d = e = filled(0.0)
            for state in range(size):
                before, at = load(spare, WIDTH * state), matrix + state * size + to
                a, b = a + weights[unsigned(at)] * before, b + weights[unsigned(at + 1)] * before
                c, d = c + weights[unsigned(at + 2)] * before, d + weights[unsigned(at + 3)] * before
                e += weights[unsigned(at + 4)] * before
            for more, after in enumerate((a, b, c, d, e)):
                store(tile, rows[unsigned(first + to + more)], after)
        first += size


@intrinsic  # type: ignore[untyped-decorator]
def _multiply_short(_: Any, tile: Any, rows: Any, matrices: Any, numbers: Any) -> Any:
    """Written as instructions, because each length of line needs a loop of its own."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> None:
        arrays = zip(signature.args[:3], values, strict=False)
        tile, rows, matrices = (context.make_array(kind)(context, builder, value).data for kind, value in arrays)
        first, end, matrix, size = cgutils.unpack_tuple(builder, values[3])
        number, vector, done = size.type, ir.VectorType(ir.DoubleType(), WIDTH), builder.append_basic_block()

        def item(array: Any, start: Any, offset: int) -> Any:
            return builder.load(builder.gep(array, [builder.add(start, number(offset))]))

        choice = builder.switch(size, done)
        for states in range(2, _SHORT + 1):
            choice.add_case(states, case := builder.append_basic_block())
            builder.position_at_end(case)
            weights = [repeated(builder, item(matrices, matrix, place)) for place in range(states * states)]
            with cgutils.for_range_slice(builder, first, end, number(states)) as (start, _):
                places = [builder.gep(tile, [item(rows, start, state)]) for state in range(states)]
                line = [builder.bitcast(place, vector.as_pointer()) for place in places]
                before = [builder.load(address, align=8) for address in line]
                for to, address in enumerate(line):
                    after = builder.fmul(weights[to], before[0])
                    for weight, own in zip(weights[states + to :: states], before[1:], strict=True):
                        after = builder.fadd(after, builder.fmul(weight, own, flags=["contract"]), flags=["contract"])
                    builder.store(after, address, align=8)
            builder.branch(done)
        builder.position_at_end(done)

    return types.void(tile, rows, matrices, types.UniTuple(types.intp, 4)), generate
