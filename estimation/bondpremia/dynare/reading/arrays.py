"""MATLAB's arithmetic on numbers and matrices, worked out here from the grammar's trees.

A value is a matrix (a number is one of 1 x 1), a string, a list for a cell array, a dict for a structure, a DataFrame
for a `dseries`, or `Unknown`.
"""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import scipy.special

from bondpremia.dynare.reading.grammar import Node, children, kind, number, unquoted
from bondpremia.dynare.reading.source import MAX_NUMBERS, Place, TokenError
from bondpremia.errors import InputError

CURE = "Work the value out in MATLAB, and write the number into the file."


@dataclass(frozen=True)
class Unknown:
    """A value that only MATLAB knows. It is an error to need it. `root` is the first such value that led to it."""

    reason: str
    root: str = ""

    @classmethod
    def after(cls, error: InputError, place: Place) -> "Unknown":
        if isinstance(error, _NeededError):
            return cls(f"depends on {error.root}", error.root)
        return cls(f"is set at {place}, where we cannot follow: {error}")


class _NeededError(TokenError):
    def __init__(self, name: Node, value: Unknown) -> None:
        super().__init__(f"'{name}' {value.reason}", name.line)
        self.root = value.root or f"'{name}', which {value.reason}"


def _along(reduce: Callable[..., np.ndarray]) -> Callable[..., np.ndarray]:
    """Down the columns, unless there is only one row."""
    return lambda x: reduce(x, axis=int(len(x) == 1), keepdims=True)


def _extreme(pairwise: np.ufunc) -> Callable[..., np.ndarray]:
    return lambda x, y=None: _along(pairwise.reduce)(x) if y is None else pairwise(x, y)


def _single(function: Callable[[np.ndarray], Any]) -> Callable[[np.ndarray], Any]:
    """NumPy would take a second argument as the place for its result."""
    return lambda x: function(x)


def _normcdf(x: np.ndarray, mean: Any = 0, sd: Any = 1) -> np.ndarray:
    return scipy.special.ndtr((x - mean) / sd)


def _normpdf(x: np.ndarray, mean: Any = 0, sd: Any = 1) -> np.ndarray:
    return np.exp(-(((x - mean) / sd) ** 2) / 2) / (sd * math.sqrt(2 * math.pi))


def _norminv(p: np.ndarray, mean: Any = 0, sd: Any = 1) -> np.ndarray:
    return mean + sd * scipy.special.ndtri(p)


def _size(x: np.ndarray, axis: np.ndarray | None = None) -> Any:
    return x.shape if axis is None else x.shape[_positions(axis, 2).item()]


_CONSTANTS = {"pi": math.pi, "Inf": math.inf, "inf": math.inf, "NaN": math.nan, "nan": math.nan, "eps": 2.0**-52}
_CONSTANTS |= {"INF": math.inf, "NAN": math.nan, "true": 1.0, "false": 0.0}
_IN_NUMPY = "exp log log10 log2 sqrt cbrt abs sign sin cos tan asin acos atan sinh cosh tanh floor ceil isnan"
FUNCTIONS: dict[str, Callable[..., Any]] = {
    **{name: _single(getattr(np, name)) for name in _IN_NUMPY.split()},
    **{name: _single(getattr(scipy.special, name)) for name in ("erf", "erfc", "gamma", "gammaln")},
    **{name: _along(getattr(np, name)) for name in ("sum", "prod", "mean")},
    "ln": _single(np.log),
    "round": lambda x: np.sign(x) * np.floor(np.abs(x) + 0.5),
    "max": _extreme(np.fmax),
    "min": _extreme(np.fmin),
    "normcdf": _normcdf,
    "normpdf": _normpdf,
    "norminv": _norminv,
    "diff": lambda x: np.diff(x, axis=int(len(x) == 1)),
    "cumsum": lambda x: np.cumsum(x, axis=int(len(x) == 1)),
    "length": lambda x: max(x.shape) if x.size else 0,
    "numel": lambda x: x.size,
    "size": _size,
    "diag": lambda x: np.diagflat(x) if 1 in x.shape else np.diag(x)[:, None],
    "inv": lambda x: np.linalg.inv(x),
    "chol": lambda x: np.linalg.cholesky(x.T).T,
}
_FILLED: dict[str, Callable[..., np.ndarray]] = {"zeros": np.zeros, "ones": np.ones, "eye": lambda size: np.eye(*size)}
_ELEMENTWISE: dict[str, Callable[..., np.ndarray]] = {
    **{"+": np.add, "-": np.subtract, "*": np.multiply, "/": np.divide, "^": np.power, "\\": lambda a, b: b / a},
    **{"<": np.less, ">": np.greater, "<=": np.less_equal, ">=": np.greater_equal, "==": np.equal},
    **{"!=": np.not_equal, "~=": np.not_equal, "&": np.logical_and, "|": np.logical_or},
    **{"&&": np.logical_and, "||": np.logical_or},
}
KNOWN = {*_CONSTANTS, *FUNCTIONS, *_FILLED, "end"}


class Calculator:
    """`readers` are further functions, which take values of any type."""

    def __init__(self, readers: Mapping[str, Callable[..., Any]]) -> None:
        self._readers, self._numbers = readers, 0.0

    def spend(self, numbers: float) -> None:
        self._numbers += numbers
        if not self._numbers <= MAX_NUMBERS:
            raise InputError(f"The file computes or loads over {MAX_NUMBERS:,} numbers. Keep only those it needs.")

    def value(self, node: Node, names: Mapping[str, Any]) -> Any:
        try:
            with np.errstate(all="ignore"):
                return self._value(node, names, None)
        except InputError:
            raise
        except (ArithmeticError, LookupError, TypeError, ValueError) as error:
            raise InputError(f"This cannot be worked out ({str(error).split(': ')[0].strip()}). {CURE}") from None

    def scalar(self, node: Node, names: Mapping[str, Any]) -> float:
        value = self.value(node, names)
        if not isinstance(value, np.ndarray) or value.size != 1:
            raise InputError(f"One number is needed here. {CURE}")
        return float(value.item())

    def assigned(self, old: Any, indices: list[Node], new: Any, names: Mapping[str, Any]) -> np.ndarray:
        """`old` after `old(indices) = new`."""
        try:
            result = _numeric(old).astype(float, order="F")
            self.spend(result.size)
            where = self._where(result, indices, names)
            view = result.reshape(-1, order="F") if len(where) == 1 else result
            part = np.ix_(*where)
            view[part] = new if _numeric(new).size == 1 and len(where) == 2 else _fitted(new, view[part].shape)
        except InputError:
            raise
        except (ArithmeticError, LookupError, TypeError, ValueError):
            raise InputError("This assignment does not fit. First make the whole matrix, with zeros(m, n).") from None
        return result

    def _value(self, node: Node, names: Mapping[str, Any], end: int | None) -> Any:
        def of(child: Node) -> Any:
            return self._value(child, names, end)

        match kind(node), children(node):
            case "NUMBER", _:
                return matrix(number(node))
            case "STRING", _:
                return unquoted(node)
            case "NAME", _:
                return matrix(end) if node == "end" and end is not None else _looked_up(node, names)
            case "call", [name, *arguments] if kind(name) == "NAME" and name not in names:
                return self._call(name, [of(argument) for argument in arguments])
            case "call", [whole, *indices]:
                return self._part(_numeric(of(whole)), indices, names)
            case "field", [whole, name]:
                if not isinstance(fields := of(whole), dict):
                    raise TypeError("only a structure has fields")
                return _looked_up(name, fields)
            case "transposed", [whole]:
                return _numeric(of(whole)).T
            case "signed", [sign, operand]:
                self.spend((x := _numeric(of(operand))).size)
                return x * float(f"{sign}1") if sign in "+-" else x == 0
            case "range", ends:
                return self._range(*(_numeric(of(each)).item() for each in ends))
            case "cells", rows:
                return [of(item) for row in rows for item in row.children]
            case "matrix", rows:
                return self._joined([[of(item) for item in row.children] for row in rows])
            case "everything", _:
                raise TypeError("a colon stands for an index only")
        result = of(node.children[0])
        for sign, operand in zip(node.children[1::2], node.children[2::2], strict=True):
            result = self._operate(str(sign), _numeric(result).astype(float), _numeric(of(operand)).astype(float))
        return result

    def _call(self, name: Node, arguments: list[Any]) -> Any:
        if name in self._readers:
            return self._readers[name](*arguments)
        if name in _FILLED:
            sizes = [max(int(size), 0) for argument in arguments for size in _numeric(argument).ravel()]
            rows, columns = sizes * 2 if len(sizes) == 1 else sizes
            self.spend((rows + 1) * (columns + 1))
            return _FILLED[name]((rows, columns))
        if name.lower() not in FUNCTIONS:
            raise TokenError(f"'{name}' is not a function that we know, and no code is run. {CURE}", name.line)
        values = [_numeric(argument).astype(float) for argument in arguments]
        size = math.prod(np.broadcast_shapes(*(x.shape for x in values)))
        self.spend(size**2 if name.lower() == "diag" and 1 in values[0].shape else size)
        return matrix(FUNCTIONS[name.lower()](*values))

    def _operate(self, sign: str, a: np.ndarray, b: np.ndarray) -> np.ndarray:
        if sign in ("*", "/", "\\", "^"):
            # Between matrices these are linear algebra.
            scalar = {"*": 1 in (a.size, b.size), "/": b.size == 1, "\\": a.size == 1, "^": a.size == b.size == 1}
            if not scalar[sign]:
                self.spend(a.shape[0] * b.shape[1] + a.size + b.size + (a.size + b.size) ** 1.5 / 100)
                if sign == "^" and b.item().is_integer() and abs(b.item()) < 1000:
                    return np.linalg.matrix_power(a, int(b.item()))
                if sign == "^":
                    raise ValueError("a matrix has only small, whole powers")
                return a @ b if sign == "*" else np.linalg.solve(a, b) if sign == "\\" else np.linalg.solve(b.T, a.T).T
        self.spend(math.prod(np.broadcast_shapes(a.shape, b.shape)))
        return _ELEMENTWISE[sign.lstrip(".")](a, b)

    def _range(self, *ends: float) -> np.ndarray:
        first, step, last = ends if len(ends) != 2 else (ends[0], 1.0, ends[1])
        self.spend(count := max(math.floor((last - first) / step + 1e-10) + 1, 0))
        return matrix(first + step * np.arange(count))

    def _joined(self, rows: list[list[Any]]) -> Any:
        items = [item for row in rows for item in row]
        if items and all(isinstance(item, str) for item in items):
            self.spend(sum(map(len, items)))
            return "".join(items)
        self.spend(sum(_numeric(item).size for item in items))
        filled = [[item for item in row if item.size] for row in rows]
        return np.vstack([np.hstack(row) for row in filled if row]) if any(filled) else np.zeros((0, 0))

    def _where(self, whole: np.ndarray, indices: list[Node], names: Mapping[str, Any]) -> list[np.ndarray]:
        lengths = whole.shape if len(indices) == 2 else (whole.size,)
        where = [
            np.arange(length) if kind(index) == "everything" else _positions(self._value(index, names, length), length)
            for index, length in zip(indices, lengths, strict=True)
        ]
        self.spend(math.prod(map(len, where)) + sum(map(len, where)))
        return where

    def _part(self, whole: np.ndarray, indices: list[Node], names: Mapping[str, Any]) -> np.ndarray:
        where = self._where(whole, indices, names)
        if len(where) == 2:
            return whole[np.ix_(*where)]
        picked, is_all = matrix(whole.T.flat[where[0]]), kind(indices[0]) == "everything"
        if picked.size > 1 and 1 not in whole.shape and not is_all:
            raise IndexError("give a matrix both a row and a column")
        return picked.T if is_all or len(whole) > 1 else picked


def matrix(value: Any) -> np.ndarray:
    result = np.atleast_2d(value)
    return result if result.dtype == bool else result.astype(float)


def _looked_up(name: Node, names: Mapping[str, Any]) -> Any:
    if name not in names and name not in _CONSTANTS:
        raise TokenError(f"'{name}' has no value here. Give it one on an earlier line.", name.line)
    value = names[name] if name in names else _CONSTANTS[name]
    if isinstance(value, Unknown):
        raise _NeededError(name, value)
    return matrix(value) if isinstance(value, float) else value


def _numeric(value: Any) -> np.ndarray:
    if not isinstance(value, np.ndarray):
        raise TypeError("it needs numbers")
    return value


def _fitted(value: np.ndarray, shape: tuple[int, ...]) -> np.ndarray:
    if value.size > 1 and value.squeeze().shape != tuple(length for length in shape if length != 1):
        raise ValueError("the sizes differ")
    return value.reshape(shape) if value.size > 1 else value.ravel()


def _positions(index: Any, length: int) -> np.ndarray:
    flat = _numeric(index).ravel(order="F")
    flat = np.flatnonzero(flat) + 1 if flat.dtype == bool else flat
    if not ((flat >= 1) & (flat <= length) & (flat == np.floor(flat))).all():
        raise IndexError(f"an index is not a whole number from 1 to {length}")
    return flat.astype(int) - 1
