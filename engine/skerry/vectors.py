"""Vectors for kernels: several numbers that one instruction works on.

The hourly loops are too short for a compiler to vectorise well, so they say what is a vector. In a kernel, arithmetic,
comparisons, `min` and `max` work on vectors, and a number counts as a vector that has it in every place. A comparison
gives a mask, which `&`, `|` and `where` take. LLVM turns all this into whatever instructions the processor has.

Nothing here checks an index: an array must have room for every whole vector that is read or written.
"""

import operator
from collections.abc import Callable, Iterable
from typing import Any, TypeAlias

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.typeconv import Conversion
from numba.extending import intrinsic, lower_builtin, lower_cast, models, register_model, type_callable

Vector: TypeAlias = Any
Mask: TypeAlias = Any

WIDTH = 8
"""The lanes in a vector."""

unsigned: Any = np.uint64
"""An unsigned index spares an access the test for counting from the end."""

_INDEX = ir.IntType(32)
_FLAGS = ("nnan", "nsz", "contract")


class _Lanes(types.Type):  # type: ignore[misc]
    element: Any

    def __init__(self, count: int) -> None:
        self.count = count
        super().__init__(f"{type(self).__name__}{count}")

    @property
    def llvm(self) -> Any:
        return ir.VectorType(self.element, self.count)


class _Vector(_Lanes):
    element = ir.DoubleType()

    def can_convert_from(self, _: Any, other: Any) -> Any:
        return Conversion.safe if isinstance(other, types.Float | types.Integer) else None


class _Mask(_Lanes):
    element = ir.IntType(1)


@register_model(_Vector)
@register_model(_Mask)
class _Model(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, kind: _Lanes) -> None:
        super().__init__(manager, kind, kind.llvm)


def _shuffled(builder: Any, first: Any, second: Any, places: Iterable[int]) -> Any:
    chosen = list(places)
    return builder.shuffle_vector(first, second, ir.Constant(ir.VectorType(_INDEX, len(chosen)), chosen))


def repeated(builder: Any, value: Any, count: int = WIDTH) -> Any:
    """For code that writes instructions: a vector that has one value in every place."""
    one = builder.insert_element(ir.Constant(ir.VectorType(value.type, count), None), value, _INDEX(0))
    return _shuffled(builder, one, one, [0] * count)


@lower_cast(types.Number, _Vector)  # type: ignore[untyped-decorator]
def _widened(context: Any, builder: Any, given: Any, wanted: _Lanes, value: Any) -> Any:
    if isinstance(given, _Lanes):
        return value
    element = types.boolean if isinstance(wanted, _Mask) else types.float64
    return repeated(builder, context.cast(builder, value, given, element), wanted.count)


def _define(function: Any, takes: type[_Lanes], gives: type[_Lanes], write: Callable[[Any, Any, Any], Any]) -> None:
    """Let `function` take two vectors, or two masks, or one of them and a scalar."""
    scalar = types.Boolean if takes is _Mask else types.Number

    def result(left: Any, right: Any) -> Any:
        counts = {kind.count for kind in (left, right) if isinstance(kind, takes)}
        fits = len(counts) == 1 and all(isinstance(kind, takes | scalar) for kind in (left, right))
        return gives(*counts) if fits else None

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        wanted, pairs = takes(signature.return_type.count), zip(signature.args, values, strict=True)
        return write(builder, *(_widened(context, builder, kind, wanted, value) for kind, value in pairs))

    type_callable(function)(lambda _: result)
    for kinds in ((takes, takes), (takes, scalar), (scalar, takes)):
        lower_builtin(function, *kinds)(lower)


def _arithmetic(name: str) -> Callable[[Any, Any, Any], Any]:
    return lambda builder, left, right: getattr(builder, name)(left, right, flags=_FLAGS)


def _comparison(sign: str) -> Callable[[Any, Any, Any], Any]:
    return lambda builder, left, right: builder.fcmp_ordered(sign, left, right)


def _choice(sign: str) -> Callable[[Any, Any, Any], Any]:
    return lambda builder, left, right: builder.select(builder.fcmp_ordered(sign, left, right), left, right)


for _name, _instruction in {"add": "fadd", "sub": "fsub", "mul": "fmul", "truediv": "fdiv"}.items():
    for _function in (getattr(operator, _name), getattr(operator, f"i{_name}")):
        _define(_function, _Vector, _Vector, _arithmetic(_instruction))
for _name, _sign in {"lt": "<", "le": "<=", "gt": ">", "ge": ">=", "eq": "=="}.items():
    _define(getattr(operator, _name), _Vector, _Mask, _comparison(_sign))
_define(min, _Vector, _Vector, _choice("<"))
_define(max, _Vector, _Vector, _choice(">"))
_define(operator.and_, _Mask, _Mask, lambda builder, left, right: builder.and_(left, right))
_define(operator.or_, _Mask, _Mask, lambda builder, left, right: builder.or_(left, right))


def _call(builder: Any, name: str, gives: Any, *values: Any, flags: tuple[str, ...] = ()) -> Any:
    """One of LLVM's own functions, for the type of the last value."""
    kind = ir.FunctionType(gives, [value.type for value in values])
    function = cgutils.get_or_insert_function(builder.module, kind, f"llvm.{name}.v{values[-1].type.count}f64")
    return builder.call(function, values, fastmath=flags)


def _address(context: Any, builder: Any, kind: Any, values: Any, points_at: Any) -> Any:
    """Of an array's item. `values` start with the array, which is contiguous and counts as flat, and the index."""
    assert kind.layout == "C"
    data = context.make_array(kind)(context, builder, values[0]).data
    return builder.bitcast(builder.gep(data, [values[1]], inbounds=True), points_at.as_pointer())


@intrinsic  # type: ignore[untyped-decorator]
def filled(_: Any, number: Any) -> Any:
    """A vector that has this number in every lane."""
    return _Vector(WIDTH)(types.float64), lambda context, builder, _, values: repeated(builder, values[0])


@intrinsic  # type: ignore[untyped-decorator]
def where(_: Any, mask: Any, chosen: Any, otherwise: Any) -> Any:
    """It also takes a plain condition and two numbers."""
    vector = _Vector(mask.count) if isinstance(mask, _Mask) else types.float64
    return vector(mask, vector, vector), lambda context, builder, _, values: builder.select(*values)


@intrinsic  # type: ignore[untyped-decorator]
def ceil(_: Any, vector: Any) -> Any:
    return vector(vector), lambda context, builder, _, values: _call(builder, "ceil", vector.llvm, *values)


@intrinsic  # type: ignore[untyped-decorator]
def floor(_: Any, vector: Any) -> Any:
    return vector(vector), lambda context, builder, _, values: _call(builder, "floor", vector.llvm, *values)


@intrinsic  # type: ignore[untyped-decorator]
def total(_: Any, vector: Any) -> Any:
    """The sum over the lanes."""

    def generate(context: Any, builder: Any, _: Any, values: Any) -> Any:
        number = _Vector.element
        return _call(builder, "vector.reduce.fadd", number, number(-0.0), *values, flags=("reassoc",))

    return types.float64(vector), generate


@intrinsic  # type: ignore[untyped-decorator]
def bits(_: Any, mask: Any) -> Any:
    """A number with a bit for each lane, the first lane's lowest. It is 0 if the mask holds nowhere."""

    def generate(context: Any, builder: Any, _: Any, values: Any) -> Any:
        return builder.zext(builder.bitcast(values[0], ir.IntType(mask.count)), ir.IntType(64))

    return types.int64(mask), generate


@intrinsic  # type: ignore[untyped-decorator]
def highest_bit(_: Any, number: Any) -> Any:
    """The last lane of a mask, from its `bits`."""

    def generate(context: Any, builder: Any, _: Any, values: Any) -> Any:
        return builder.sub(values[0].type(63), builder.ctlz(values[0], cgutils.true_bit))

    return types.int64(types.int64), generate


@intrinsic  # type: ignore[untyped-decorator]
def load(_: Any, array: Any, first: Any) -> Any:
    """A vector of the numbers from `array[first]` on."""
    vector = _Vector(WIDTH)

    def generate(context: Any, builder: Any, _: Any, values: Any) -> Any:
        return builder.load(_address(context, builder, array, values, vector.llvm), align=8)

    return (vector(array, types.intp), generate) if array.dtype == types.float64 else None


@intrinsic  # type: ignore[untyped-decorator]
def store(_: Any, array: Any, first: Any, vector: Any) -> Any:
    """Write a vector from `array[first]` on. An array of integers gets the whole parts."""

    def generate(context: Any, builder: Any, _: Any, values: Any) -> None:
        numbers = values[2]
        if isinstance(array.dtype, types.Integer):
            numbers = builder.fptosi(numbers, ir.VectorType(ir.IntType(array.dtype.bitwidth), WIDTH))
        builder.store(numbers, _address(context, builder, array, values, numbers.type), align=4)

    return types.void(array, types.intp, _Vector(WIDTH)), generate


@intrinsic  # type: ignore[untyped-decorator]
def gather(_: Any, array: Any, indices: Any, first: Any) -> Any:
    """The numbers of `array` at the unsigned 32-bit indices from `indices[first]` on."""
    vector = _Vector(WIDTH)

    def generate(context: Any, builder: Any, _: Any, values: Any) -> Any:
        # Most processors load eight numbers one by one sooner than with their instruction for it.
        places, numbers = _address(context, builder, indices, values[1:], _INDEX), ir.Constant(vector.llvm, None)
        for lane in map(_INDEX, range(WIDTH)):
            index = builder.zext(builder.load(builder.gep(places, [lane])), ir.IntType(64))
            number = builder.load(_address(context, builder, array, (values[0], index), vector.element))
            numbers = builder.insert_element(numbers, number, lane)
        return numbers

    fits = array.dtype == types.float64 and indices.dtype == types.uint32
    return (vector(array, indices, types.intp), generate) if fits else None


@intrinsic  # type: ignore[untyped-decorator]
def load_record(_: Any, records: Any, first: Any) -> Any:
    """The fields of one record, which must all be floats, as a vector.

    `first` counts the floats before it, not the records, which spares the processor a multiplication.
    """
    vector = _Vector(len(records.dtype))

    def generate(context: Any, builder: Any, _: Any, values: Any) -> Any:
        return builder.load(_record_at(context, builder, records, values, vector.llvm), align=8)

    return vector(records, types.intp), generate


@intrinsic  # type: ignore[untyped-decorator]
def store_record(_: Any, records: Any, first: Any, vector: Any) -> Any:
    """The inverse of `load_record`."""

    def generate(context: Any, builder: Any, _: Any, values: Any) -> None:
        builder.store(values[2], _record_at(context, builder, records, values, values[2].type), align=8)

    return types.void(records, types.intp, _Vector(len(records.dtype))), generate


def _record_at(context: Any, builder: Any, kind: Any, values: Any, points_at: Any) -> Any:
    floats = builder.bitcast(context.make_array(kind)(context, builder, values[0]).data, _Vector.element.as_pointer())
    return builder.bitcast(builder.gep(floats, [values[1]], inbounds=True), points_at.as_pointer())


@intrinsic  # type: ignore[untyped-decorator]
def first_field(_: Any, record: Any) -> Any:
    """Of a record that was loaded as a vector: a vector of the same length that has its first field in every place."""
    return record(record), lambda context, builder, _, values: _shuffled(
        builder, values[0], values[0], [0] * record.count
    )


@intrinsic  # type: ignore[untyped-decorator]
def load_fields(_: Any, records: Any, first: Any) -> Any:
    """A vector for each field of the records from `records[first]` on."""
    fields = len(records.dtype)

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        rows = builder.load(_address(context, builder, records, values, _Vector(fields * WIDTH).llvm), align=8)
        columns = [_shuffled(builder, rows, rows, range(field, fields * WIDTH, fields)) for field in range(fields)]
        return context.make_tuple(builder, signature.return_type, columns)

    return types.UniTuple(_Vector(WIDTH), fields)(records, types.intp), generate


@intrinsic  # type: ignore[untyped-decorator]
def store_fields(_: Any, records: Any, first: Any, vectors: Any) -> Any:
    """The inverse of `load_fields`, for records of four fields."""

    def generate(context: Any, builder: Any, _: Any, values: Any) -> None:
        a, b, c, d = cgutils.unpack_tuple(builder, values[2])
        halves = _shuffled(builder, a, b, range(2 * WIDTH)), _shuffled(builder, c, d, range(2 * WIDTH))
        rows = _shuffled(builder, *halves, (field * WIDTH + lane for lane in range(WIDTH) for field in range(4)))
        builder.store(rows, _address(context, builder, records, values, rows.type), align=8)

    return types.void(records, types.intp, types.UniTuple(_Vector(WIDTH), 4)), generate


class _RecordOfVectors(types.Record):  # type: ignore[misc]
    @property
    def dtype(self) -> np.dtype[Any]:
        return np.dtype((np.void, self.size))  # numpy has no type for a vector.


register_model(_RecordOfVectors)(models.RecordModel)


def record_of_vectors(*names: str) -> Any:
    """A function for kernels, which makes a record with a vector of zeros for each name, and a number, `lane`.

    The record lives in the processor's registers, and only as long as the kernel that made it.
    """
    size = 8 * WIDTH
    fields = [(name, {"type": _Vector(WIDTH), "offset": size * place}) for place, name in enumerate(names)]
    kind = _RecordOfVectors(
        [*fields, ("lane", {"type": types.intp, "offset": size * len(names)})], size * len(names) + 8, False
    )

    @intrinsic  # type: ignore[untyped-decorator]
    def new_record(_: Any) -> Any:
        def generate(context: Any, builder: Any, _: Any, values: Any) -> Any:
            record = cgutils.alloca_once(builder, context.get_data_type(kind))
            cgutils.memset(builder, record, ir.IntType(64)(kind.size), 0)
            return record

        return kind(), generate

    return new_record
