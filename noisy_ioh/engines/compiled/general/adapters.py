"""Users' njit functions behind the run's own signatures, with the guards of the Python engine."""

import math
from functools import lru_cache, partial
from typing import Any

import numba
import numpy as np
from numba import types

from ....core.arrays import Floats, Integers, Rng
from ....core.errors import NoisyIOHError
from ....core.precision import LARGEST_INT64, NOT_HELD, WHOLE_LIMIT
from ....core.rounding import nearly_equal
from ....jit.kernels import inlined, kernel
from ....jit.user_code import Jitted
from ....problems.forms import ZERO
from .state import OBJECTIVE_SIGNATURE, OPERATOR_SIGNATURE, RNG, Bytes
from .storage import STATED, loader_of

_BITS = types.int64[::1]
_NUMBERS = (types.Integer, types.Float)
_VALUE_NOT_HELD = f"its value {NOT_HELD}"
_nearly_equal = inlined(nearly_equal)


@partial(kernel, no_cfunc_wrapper=False)
def no_operator(x: Bytes, out: Bytes, y: float, rng: Rng, packed: Floats) -> float:
    return y


@inlined
def _widen(x: Bytes, bits: Integers) -> None:
    for i in range(len(x)):
        bits[i] = x[i]


def _require(returned: Any, kinds: tuple[type, ...], expected: str, code: Jitted) -> None:
    if not isinstance(types.unliteral(returned), kinds):
        raise NoisyIOHError(f"{expected}, but it returns {returned} ({code.place})")


def bit_operator(code: Jitted, arguments: tuple[Any, ...]) -> Any:
    returned = code.compile(_BITS, RNG, *arguments)
    is_flat = isinstance(returned, types.List | types.UniTuple) or getattr(returned, "ndim", 0) == 1
    _require(returned, (types.Type,) if is_flat else (), "wrong length: expected n bits", code)
    _require(returned.dtype, (*_NUMBERS, types.Boolean), "non-bits: expected only 0 and 1", code)
    return _bit_operator(code.checked, loader_of(arguments))


@lru_cache(maxsize=64)
def _bit_operator(function: Any, load: Any) -> Any:
    has_arguments = load is not None

    def adapter(x: Bytes, out: Bytes, y: float, rng: Rng, packed: Floats) -> float:
        copy = np.empty(len(x), np.int64)
        _widen(x, copy)
        arguments = load(packed) if has_arguments else ()
        bits, valid = function(copy, rng, *arguments), True
        if len(bits) != len(x):
            raise NoisyIOHError("wrong length: it must return n bits")
        for i in range(len(x)):
            out[i] = bits[i] == 1
            valid &= (bits[i] == 0) | (bits[i] == 1)
        if not valid:
            raise NoisyIOHError("non-bits: it must return only 0 and 1")
        return y

    return numba.njit(OPERATOR_SIGNATURE)(adapter)


def value_operator(code: Jitted, arguments: tuple[Any, ...], sees_point: bool) -> Any:
    returned = code.compile(*[_BITS] * sees_point, types.float64, RNG, *arguments)
    _require(returned, _NUMBERS, "it must return a fitness value", code)
    return _value_operator(code.checked, loader_of(arguments), sees_point)


@lru_cache(maxsize=64)
def _value_operator(function: Any, load: Any, sees_point: bool) -> Any:
    has_arguments = load is not None

    def adapter(x: Bytes, out: Bytes, y: float, rng: Rng, packed: Floats) -> float:
        arguments = load(packed) if has_arguments else ()
        if sees_point:  # numba compiles only the branch that is taken
            copy = np.empty(len(x), np.int64)
            _widen(x, copy)
            value = float(function(copy, y, rng, *arguments))
        else:
            value = float(function(y, rng, *arguments))
        if math.isnan(value):
            raise NoisyIOHError("it must return a fitness value, but returned nan")
        return value

    return numba.njit(OPERATOR_SIGNATURE)(adapter)


def objective(code: Jitted, arguments: tuple[Any, ...]) -> Any:
    """Adapt an objective, whose `values` are the stated optimum or NaN, the sign and arguments."""
    returned = code.compile(_BITS, *arguments)
    _require(returned, (*_NUMBERS, types.Boolean), "it must return a fitness value", code)
    return _objective(code.checked, loader_of(arguments), isinstance(returned, types.Integer))


@inlined
def _is_held(whole: Any, value: float) -> bool:
    """Rounding moves a 64-bit integer by at most 1024, so it shows in the last eleven bits."""
    return bool(whole % 2048 == value % 2048 or abs(whole) == LARGEST_INT64)


@lru_cache(maxsize=64)
def _objective(function: Any, load: Any, is_whole: bool) -> Any:
    has_arguments = load is not None

    def adapter(x: Bytes, scratch: Integers, values: Floats) -> float:
        _widen(x, scratch)
        returned = function(scratch, *load(values[STATED:])) if has_arguments else function(scratch)
        value = 1.0 * returned
        if is_whole and abs(value) >= WHOLE_LIMIT and not _is_held(np.int64(returned), value):
            raise NoisyIOHError(_VALUE_NOT_HELD)
        optimum, sign = values[0], values[1]
        if math.isnan(value):
            raise NoisyIOHError("it must return a fitness value, but returned nan")
        if optimum == 0 and 0 < sign * value < ZERO:
            return 0.0
        if sign * value > sign * optimum and not _nearly_equal(value, optimum):
            values[2] = value
            raise Beaten
        return float(value)

    return numba.njit(OBJECTIVE_SIGNATURE)(adapter)


class Beaten(Exception):
    """A value has beaten the stated optimum, and is left in `values[2]`."""
