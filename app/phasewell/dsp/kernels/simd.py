"""What a numba kernel is written with: two decorators, and vectors of 32 lanes.

The compiler does not find vector forms such as ours in plain loops. So `instructions.py` writes
them as LLVM vector instructions, which it lowers to whatever the processor has: AVX-512, AVX2, SSE
or NEON. The operations below can be called only inside a kernel.

- `+`, `-`, `*`, `/`, `&`, `|` and `^` work lane by lane, on two vectors of the same type.
- A comparison gives a set of lanes, which is an int64 with lane 0 in the lowest bit.
- `load` and `store` take a flat index into a contiguous array and check no bounds, so the array
  needs `LANES` elements of slack.
"""

import hashlib
import operator
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, ParamSpec, TypeVar, cast

import numba
import numpy as np
from llvmlite import ir
from numba import types
from numba.core import caching, event
from numba.core.runtime import rtsys
from numba.extending import intrinsic, models, overload, register_jitable, register_model

from phasewell.dsp.kernels import compiling, instructions

LANES = instructions.LANES
SQUARE = instructions.SQUARE
ALL_LANES = (1 << LANES) - 1
"""The set of lanes that holds every one."""

_CACHE_LINE_BYTES = 64
_SOURCE = b"".join(path.read_bytes() for path in sorted(Path(__file__).parent.glob("*.py")))
_REVISION = hashlib.sha256(_SOURCE).hexdigest()[:8]
"""Changes whenever anything in this folder does, since kernels elsewhere are built from it."""

_P = ParamSpec("_P")
_R = TypeVar("_R")
_Operation = Callable[..., Any]


def kernel(function: Callable[_P, _R]) -> Callable[_P, _R]:
    """Make a function a kernel: compiled on first use, kept on disk, and run without the GIL."""
    # numba's cache notices a change in the kernel's own file only, so name it after ours too.
    function.__qualname__ += f"_{_REVISION}"
    compiled = numba.njit(nogil=True, error_model="numpy")(function)
    with suppress(RuntimeError):  # With no folder to write to, every start compiles.
        compiled._cache = _LeanCache(function)
    return cast(Callable[_P, _R], compiled)


def inlined(function: Callable[_P, _R]) -> Callable[_P, _R]:
    """Make a function a part of a kernel. Inlining spares it the reference counting of arrays."""
    return cast(Callable[_P, _R], numba.njit(inline="always", error_model="numpy")(function))


class _LeanCache(caching.FunctionCache):  # type: ignore[misc]
    """numba's cache of a kernel, which loads one without first loading the whole compiler.

    That would take a third of a second, and compiled code needs only numba's runtime. If the cache
    lacks the kernel, the compiler loads what it needs by itself.
    """

    def load_overload(self, signature: Any, target_context: Any) -> Any:
        rtsys.initialize(target_context)
        with self._guard_against_spurious_io_errors():
            return self._load_overload(signature, target_context)


class _CompileListener(event.Listener):  # type: ignore[misc]
    """Sets `compiling.begun` when numba starts to compile anything."""

    def on_start(self, _: object) -> None:
        compiling.begun.set()

    def on_end(self, _: object) -> None:
        pass


event.register("numba:compile", _CompileListener())


@register_jitable  # type: ignore[untyped-decorator]
def aligned_empty(size: int, dtype: Any) -> Any:
    """Make a flat array that starts on a cache line, since vectors that straddle two are slow."""
    roomy = np.empty(size + _CACHE_LINE_BYTES, dtype=dtype)
    bytes_to_next_line = -np.int64(roomy.ctypes.data) % _CACHE_LINE_BYTES
    start = bytes_to_next_line // roomy.itemsize
    return roomy[start : start + size]


@register_jitable  # type: ignore[untyped-decorator]
def aligned_zeros(size: int, dtype: Any) -> Any:
    """Make such an array, full of zeros."""
    zeros = aligned_empty(size, dtype)
    zeros[:] = 0
    return zeros


class _Vector(types.Type):  # type: ignore[misc]
    """numba's type for `LANES` values of one dtype."""

    def __init__(self, dtype: Any) -> None:
        self.dtype = dtype
        super().__init__(name=f"Vector({dtype})")


@register_model(_Vector)
class _VectorModel(models.PrimitiveModel):  # type: ignore[misc]
    """Tells numba that a `_Vector` is held as one LLVM vector."""

    def __init__(self, manager: Any, vector: _Vector) -> None:
        element = manager.lookup(vector.dtype).get_value_type()
        super().__init__(manager, vector, ir.VectorType(element, LANES))


def _operation(emit: _Operation, n_arguments: int, returns: _Operation) -> _Operation:
    """Make a numba intrinsic of a function that emits LLVM instructions.

    `emit(builder, *values)` writes its code, and `returns(*types)` gives the type of its result.
    """

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        values = []
        for numba_type, argument in zip(signature.args, arguments, strict=True):
            if isinstance(numba_type, types.Array):
                values.append(context.make_array(numba_type)(context, builder, argument).data)
            else:
                values.append(argument)
        return emit(builder, *values)

    def typed(*argument_types: Any) -> Any:
        result_type = returns(*argument_types)
        signature = result_type(*argument_types)
        return signature, generate

    # numba reads the number of arguments from the Python function, so each number needs its own.
    by_count = {
        1: lambda context, a: typed(a),
        2: lambda context, a, b: typed(a, b),
        3: lambda context, a, b, c: typed(a, b, c),
    }
    return cast(_Operation, intrinsic(by_count[n_arguments]))


def _like_first(first: Any, *_: Any) -> Any:
    return first


def _bit_set(*_: Any) -> Any:
    return types.int64


def _no_result(*_: Any) -> Any:
    return types.boolean


load = _operation(instructions.load, 2, returns=lambda array, at: _Vector(array.dtype))
"""`load(array, at)`: the 32 elements from flat index `at`."""

store = _operation(instructions.store, 3, returns=_no_result)
"""`store(array, at, vector)`: write the 32 elements from flat index `at`."""

store_pairs = _operation(instructions.store_pairs, 3, returns=_no_result)
"""`store_pairs(array, at, (real, imaginary))`: write 64 floats, laid out as 32 complex numbers."""

splat = _operation(instructions.splat, 1, returns=_Vector)
"""`splat(value)`: the value in every lane, with its type."""

select = _operation(instructions.select, 3, returns=lambda lanes, inside, outside: inside)
"""`select(lanes, inside, outside)`: `inside` in the set of lanes, `outside` elsewhere."""

transpose_square = _operation(instructions.transpose_square, 3, returns=_no_result)
"""`transpose_square(source, target, (source_at, source_step, target_at, target_step))`: transpose
eight rows of eight numbers, each row a step further on in its flat array."""

as_int32 = _operation(instructions.as_int32, 1, returns=lambda vector: _Vector(types.int32))
"""`as_int32(vector)`: int16 or int32 as int32."""

as_floats = _operation(instructions.as_floats, 1, returns=lambda vector: _Vector(types.float32))
"""`as_floats(vector)`: signed integers as float32."""

widened = _operation(instructions.widened, 1, returns=lambda vector: _Vector(types.float64))
"""`widened(vector)`: float32 as float64."""

narrowed = _operation(instructions.narrowed, 1, returns=lambda vector: _Vector(types.float32))
"""`narrowed(vector)`: float64 rounded to float32."""

multiply_add = _operation(instructions.multiply_add, 3, returns=_like_first)
"""`multiply_add(x, y, z)`: x * y + z on floats."""

butterfly = _operation(instructions.butterfly, 3, returns=_like_first)
"""`butterfly((p, q), array, (x_at, y_at, a, b))`: with x and y loaded from those two places,
(p + a (x - y), q + b (x + y))."""

smaller = _operation(instructions.smaller, 2, returns=_like_first)
"""`smaller(x, y)`: in each lane, the lesser of two unsigned integers."""

greatest = _operation(instructions.greatest, 1, returns=lambda vector: types.int32)
"""`greatest(vector)`: the greatest of the lanes of int32."""

greater = _operation(instructions.greater, 2, returns=_bit_set)
"""`greater(x, y)`: the set of lanes in which x > y, for floats or signed integers. A lane that
holds NaN is never in it."""

equal = _operation(instructions.equal, 2, returns=_bit_set)
"""`equal(x, y)`: the set of lanes in which integer x == y."""

without = _operation(instructions.without, 2, returns=_like_first)
"""`without(x, y)`: in each lane, the bits of x that y lacks."""

union = _operation(instructions.union, 1, returns=_bit_set)
"""`union(words)`: the bits that are set in any lane."""

count_each = _operation(instructions.count_each, 1, returns=_like_first)
"""`count_each(words)`: how many bits each lane has set."""

count = _operation(instructions.count, 1, returns=_bit_set)
"""`count(bits)`: how many bits, such as lanes, a set has."""

lowest = _operation(instructions.lowest, 1, returns=_bit_set)
"""`lowest(bits)`: the place of the lowest bit, such as the first lane, of a set that has any."""


def _define_operator(python_operator: _Operation, on_floats: str, on_integers: str) -> None:
    """Let an operator take two vectors. The other arguments name methods of LLVM's builder."""

    def emit(builder: Any, x: Any, y: Any) -> Any:
        instruction = on_integers if instructions.holds_integers(x) else on_floats
        return getattr(builder, instruction)(x, y)

    operation = _operation(emit, 2, returns=_like_first)

    # numba calls this with two types, and wants its signature to be that of what it returns.
    def implementation_for(x, y):  # type: ignore[no-untyped-def]
        if isinstance(x, _Vector) and x == y:
            return lambda x, y: operation(x, y)
        return None

    overload(python_operator)(implementation_for)


_define_operator(operator.add, "fadd", "add")
_define_operator(operator.sub, "fsub", "sub")
_define_operator(operator.mul, "fmul", "mul")
_define_operator(operator.truediv, "fdiv", "sdiv")
_define_operator(operator.and_, "and_", "and_")
_define_operator(operator.or_, "or_", "or_")
_define_operator(operator.xor, "xor", "xor")
