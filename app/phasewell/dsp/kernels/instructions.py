"""The LLVM instructions behind the vector operations of `simd.py`, which says what each one does.

Nothing here runs on data. numba calls these functions while it compiles a kernel: `builder` is
llvmlite's `IRBuilder`, and the other arguments are LLVM values. An array arrives as a pointer to
its first element. An operation that has no result returns true, since numba wants some value.
"""

from typing import Any

from llvmlite import ir
from numba.core import cgutils

LANES = 32
"""The number of elements in a vector."""
SQUARE = 8
"""The side of the square that `transpose_square` moves."""

_INT32 = ir.IntType(32)
_INT64 = ir.IntType(64)

# Moving data


def load(builder: Any, data: Any, at: Any, n_lanes: int = LANES) -> Any:
    vector_type = ir.VectorType(data.type.pointee, n_lanes)
    address = builder.bitcast(builder.gep(data, [at]), vector_type.as_pointer())
    return builder.load(address, align=1)


def store(builder: Any, data: Any, at: Any, vector: Any) -> Any:
    address = builder.bitcast(builder.gep(data, [at]), vector.type.as_pointer())
    builder.store(vector, address, align=1)
    return cgutils.true_bit


def store_pairs(builder: Any, data: Any, at: Any, pair: Any) -> Any:
    real, imaginary = cgutils.unpack_tuple(builder, pair)
    order = _interleaved(start=0, count=LANES, length=LANES)
    return store(builder, data, at, _shuffle(builder, real, imaginary, order))


def splat(builder: Any, value: Any, n_lanes: int = LANES) -> Any:
    zeros = ir.Constant(ir.VectorType(value.type, n_lanes), None)
    in_first_lane = builder.insert_element(zeros, value, _INT32(0))
    return _shuffle(builder, in_first_lane, zeros, [0] * n_lanes)


def select(builder: Any, lanes: Any, inside: Any, outside: Any) -> Any:
    bits = builder.trunc(lanes, ir.IntType(LANES))
    truths = builder.bitcast(bits, ir.VectorType(ir.IntType(1), LANES))
    return builder.select(truths, inside, outside)


def transpose_square(builder: Any, source: Any, target: Any, places: Any) -> Any:
    """Transpose eight rows of eight, by three rounds of interleaving rows k and k + 4."""
    source_at, source_step, target_at, target_step = cgutils.unpack_tuple(builder, places)
    row_pointer = ir.VectorType(source.type.pointee, SQUARE).as_pointer()

    def row_address(data: Any, at: Any, step: Any, k: int) -> Any:
        offset = builder.add(at, builder.mul(step, step.type(k)))
        return builder.bitcast(builder.gep(data, [offset]), row_pointer)

    rows = [
        builder.load(row_address(source, source_at, source_step, k), align=1) for k in range(SQUARE)
    ]
    half = SQUARE // 2
    for _ in range(3):
        interleaved_rows = []
        for k in range(half):
            for start in (0, half):
                order = _interleaved(start, count=half, length=SQUARE)
                interleaved_rows.append(_shuffle(builder, rows[k], rows[k + half], order))
        rows = interleaved_rows
    for k, row in enumerate(rows):
        builder.store(row, row_address(target, target_at, target_step, k), align=1)
    return cgutils.true_bit


# Arithmetic


def as_int32(builder: Any, vector: Any) -> Any:
    return builder.sext(vector, ir.VectorType(_INT32, LANES))


def as_floats(builder: Any, vector: Any) -> Any:
    return builder.sitofp(vector, ir.VectorType(ir.FloatType(), LANES))


def widened(builder: Any, vector: Any) -> Any:
    return builder.fpext(vector, ir.VectorType(ir.DoubleType(), LANES))


def narrowed(builder: Any, vector: Any) -> Any:
    return builder.fptrunc(vector, ir.VectorType(ir.FloatType(), LANES))


def multiply_add(builder: Any, x: Any, y: Any, z: Any) -> Any:
    return _call_intrinsic(builder, f"llvm.fmuladd.v{x.type.count}f32", x.type, x, y, z)


def butterfly(builder: Any, sums: Any, data: Any, places_and_weights: Any) -> Any:
    """Work on half of the lanes at a time: for all at once, AVX2 has too few registers."""
    x_at, y_at, a, b = cgutils.unpack_tuple(builder, places_and_weights)
    p, q = cgutils.unpack_tuple(builder, sums)
    half = LANES // 2
    p_halves = []
    q_halves = []
    for start in (0, half):
        lanes = list(range(start, start + half))
        x = load(builder, data, builder.add(x_at, x_at.type(start)), half)
        y = load(builder, data, builder.add(y_at, y_at.type(start)), half)
        p_half = _shuffle(builder, p, p, lanes)
        p_halves.append(multiply_add(builder, splat(builder, a, half), builder.fsub(x, y), p_half))
        q_half = _shuffle(builder, q, q, lanes)
        q_halves.append(multiply_add(builder, splat(builder, b, half), builder.fadd(x, y), q_half))
    all_lanes = list(range(LANES))
    new_sums = [_shuffle(builder, low, high, all_lanes) for low, high in (p_halves, q_halves)]
    return cgutils.pack_array(builder, new_sums)


def smaller(builder: Any, x: Any, y: Any) -> Any:
    return builder.select(builder.icmp_unsigned("<", x, y), x, y)


def greatest(builder: Any, vector: Any) -> Any:
    return _call_intrinsic(builder, f"llvm.vector.reduce.smax.v{LANES}i32", _INT32, vector)


# Comparisons, each of which gives a set of lanes


def greater(builder: Any, x: Any, y: Any) -> Any:
    compare = builder.icmp_signed if holds_integers(x) else builder.fcmp_ordered
    return _as_lane_set(builder, compare(">", x, y))


def equal(builder: Any, x: Any, y: Any) -> Any:
    return _as_lane_set(builder, builder.icmp_signed("==", x, y))


# Bits


def without(builder: Any, x: Any, y: Any) -> Any:
    return builder.and_(x, builder.not_(y))


def union(builder: Any, vector: Any) -> Any:
    element = vector.type.element
    bits = _call_intrinsic(builder, f"llvm.vector.reduce.or.v{LANES}{element}", element, vector)
    return builder.zext(bits, _INT64)


def count_each(builder: Any, vector: Any) -> Any:
    name = f"llvm.ctpop.v{LANES}{vector.type.element}"
    return _call_intrinsic(builder, name, vector.type, vector)


def count(builder: Any, lanes: Any) -> Any:
    return builder.ctpop(lanes)


def lowest(builder: Any, lanes: Any) -> Any:
    return builder.cttz(lanes, cgutils.false_bit)


# What the instructions above share


def holds_integers(vector: Any) -> bool:
    return isinstance(vector.type.element, ir.IntType)


def _call_intrinsic(builder: Any, name: str, result_type: Any, *arguments: Any) -> Any:
    """Call one of LLVM's built-in functions, declaring it if this is the first call."""
    function_type = ir.FunctionType(result_type, [argument.type for argument in arguments])
    function = cgutils.get_or_insert_function(builder.module, function_type, name)
    return builder.call(function, arguments)


def _shuffle(builder: Any, first: Any, second: Any, order: list[int]) -> Any:
    """Pick lanes from two vectors, which `order` numbers as if they lay end to end."""
    mask = ir.Constant(ir.VectorType(_INT32, len(order)), order)
    return builder.shuffle_vector(first, second, mask)


def _interleaved(start: int, count: int, length: int) -> list[int]:
    """Return the order that takes `count` lanes from each of two vectors of `length`, by turns."""
    order = []
    for lane in range(start, start + count):
        order += [lane, length + lane]
    return order


def _as_lane_set(builder: Any, truths: Any) -> Any:
    """Pack a vector of one-bit truths into the low bits of an int64."""
    return builder.zext(builder.bitcast(truths, ir.IntType(LANES)), _INT64)
