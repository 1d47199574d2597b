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
from skerry.reliability.exact.lines import Transitions
from skerry.reliability.records import Struct
from skerry.vectors import WIDTH, filled, highest_bit, load, repeated, store, unsigned

_SHORT = 12  # Lines of up to so many states are held in registers.
_SHORTEST = 5  # For these, the matrix fits there too.


@inner_kernel
def part_of(moves: Transitions, out: int, marks: int) -> Struct:
    """The states that a tile with these marks can reach."""
    return moves.parts[unsigned(out), unsigned(highest_bit(marks) >> 3)]


@inner_kernel
def find_battery_chances(moves: Transitions, step_of: NDArray[np.int32], hour: int, chances: Floats) -> None:
    """Write the battery's matrix of this hour at the start of `chances`."""
    matrix = moves.matrix_at[unsigned(step_of[unsigned(moves.shapes[0, 0]), unsigned(hour)]), 0]
    for place in range(4):
        chances[place] = moves.matrices[unsigned(matrix + place)]


@inner_kernel
def apply_transitions(
    moves: Transitions, part: Struct, step_of: NDArray[np.int32], hour: int, tile: Floats, spare: Floats
) -> None:
    """`tile` has a vector for each state, and `spare` has room for the longest line of them."""
    for index in range(part.first_lines, part.end_lines):
        lines = moves.lines[unsigned(index)]
        step = step_of[unsigned(lines.process), unsigned(hour)]
        matrix = moves.matrix_at[unsigned(step), unsigned(lines.shape)]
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
        tile, rows, matrices = (context.make_array(own)(context, builder, value).data for own, value in arrays)
        first, end, matrix, size = cgutils.unpack_tuple(builder, values[3])
        number, vector, done = size.type, ir.VectorType(ir.DoubleType(), WIDTH), builder.append_basic_block()

        def item(array: Any, start: Any, offset: int) -> Any:
            return builder.load(builder.gep(array, [builder.add(start, number(offset))]))

        choice = builder.switch(size, done)
        for states in range(2, _SHORT + 1):
            choice.add_case(states, case := builder.append_basic_block())
            builder.position_at_end(case)
            held = [item(matrices, matrix, place) for place in range(states * states if states <= _SHORTEST else 0)]
            with cgutils.for_range_slice(builder, first, end, number(states)) as (start, _):
                places = [builder.gep(tile, [item(rows, start, state)]) for state in range(states)]
                line = [builder.bitcast(place, vector.as_pointer()) for place in places]
                before = [builder.load(address, align=8) for address in line]
                for to, address in enumerate(line):
                    after = None
                    for place, own in ((at * states + to, before[at]) for at in range(states)):
                        weight = repeated(builder, held[place] if held else item(matrices, matrix, place))
                        term = builder.fmul(weight, own, flags=["contract"])
                        after = builder.fadd(after, term, flags=["contract"]) if after else term
                    builder.store(after, address, align=8)
            builder.branch(done)
        builder.position_at_end(done)

    return types.void(tile, rows, matrices, types.UniTuple(types.intp, 4)), generate
