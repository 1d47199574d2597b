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
from skerry.reliability.exact.states import Transitions
from skerry.reliability.records import Struct
from skerry.vectors import WIDTH, filled, load, repeated, store, unsigned

_SHORT = 10  # Lines of up to so many states are held in registers.
_SHORTEST = 5  # For these, the matrix fits there too.
_FEW_UNITS = 4  # So are the whole lines of so many generators whose failures follow use.


@inner_kernel
def apply_transitions(moves: Transitions, step_of: NDArray[np.int32], hour: int, tile: Floats, spare: Floats) -> None:
    """`tile` has a vector for each state, and `spare` has room for the longest line of them."""
    for index in range(len(moves.lines)):
        lines = moves.lines[index]
        step = step_of[unsigned(lines.process), unsigned(hour)]
        matrix = moves.matrix_at[unsigned(step), unsigned(lines.states)]
        if lines.states <= _SHORT or 0 < lines.units <= _FEW_UNITS:
            kind = -lines.units if lines.units else lines.states
            _multiply_short(tile, moves.rows, moves.matrices, (lines.first, lines.end, matrix, kind))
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
    """Written as instructions, because each kind of line needs a loop of its own.

    The kind is the number of states, or minus the number of generators. No failure or repair raises the number of
    generators that ran, so that part of the matrix is skipped.
    """
    kinds = {states: [0] * states for states in range(2, _SHORT + 1)}
    kinds |= {
        -units: [ran for up in range(units, -1, -1) for ran in range(up + 1)] for units in range(1, _FEW_UNITS + 1)
    }

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> None:
        arrays = zip(signature.args[:3], values, strict=False)
        tile, rows, matrices = (context.make_array(own)(context, builder, value).data for own, value in arrays)
        first, end, matrix, kind = cgutils.unpack_tuple(builder, values[3])
        number, vector, done = kind.type, ir.VectorType(ir.DoubleType(), WIDTH), builder.append_basic_block()

        def item(array: Any, start: Any, offset: int) -> Any:
            return builder.load(builder.gep(array, [builder.add(start, number(offset))]))

        choice = builder.switch(kind, done)
        for code, ran in kinds.items():
            states = len(ran)
            choice.add_case(code, case := builder.append_basic_block())
            builder.position_at_end(case)
            held = [item(matrices, matrix, place) for place in range(states * states if states <= _SHORTEST else 0)]
            with cgutils.for_range_slice(builder, first, end, number(states)) as (start, _):
                places = [builder.gep(tile, [item(rows, start, state)]) for state in range(states)]
                line = [builder.bitcast(place, vector.as_pointer()) for place in places]
                before = [builder.load(address, align=8) for address in line]
                for to, address in enumerate(line):
                    after = None
                    for place, own in ((at * states + to, before[at]) for at in range(states) if ran[at] >= ran[to]):
                        weight = repeated(builder, held[place] if held else item(matrices, matrix, place))
                        term = builder.fmul(weight, own, flags=["contract"])
                        after = builder.fadd(after, term, flags=["contract"]) if after else term
                    builder.store(after, address, align=8)
            builder.branch(done)
        builder.position_at_end(done)

    return types.void(tile, rows, matrices, types.UniTuple(types.intp, 4)), generate
