"""Views of a float as its 64 bits and back, for compiled code."""

from typing import Any

from numba import types
from numba.extending import intrinsic


def _bitcast(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    return builder.bitcast(arguments[0], context.get_value_type(signature.return_type))


def _as_integer(typing_context: Any, value: Any) -> Any:
    return types.int64(types.float64), _bitcast


def _as_float(typing_context: Any, value: Any) -> Any:
    return types.float64(types.int64), _bitcast


as_integer: Any = intrinsic(_as_integer)
as_float: Any = intrinsic(_as_float)
