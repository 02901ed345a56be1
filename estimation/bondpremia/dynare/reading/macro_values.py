"""The values of macro expressions: booleans, reals, strings, tuples and arrays, which are lists here."""

import math
import operator
from collections import ChainMap
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import product
from statistics import NormalDist
from typing import Any

from bondpremia.dynare.reading.grammar import Node, children, kind, number
from bondpremia.dynare.reading.source import MAX_MACRO_STEPS
from bondpremia.errors import InputError

_TYPES = {"boolean": bool, "real": float, "string": str, "tuple": tuple, "array": list}
_COMPARISONS = {"<": operator.lt, ">": operator.gt, "<=": operator.le, ">=": operator.ge}
_ARITHMETIC = {"+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv, "^": math.pow}
_IN_MATH = "exp log log10 sin cos tan asin acos atan sqrt cbrt floor ceil trunc erf erfc gamma lgamma"
_FUNCTIONS: dict[str, Callable[..., Any]] = {
    **{name: getattr(math, name) for name in _IN_MATH.split()},
    **{f"is{name}": lambda x, wanted=wanted: type(x) is wanted for name, wanted in _TYPES.items()},
    "ln": math.log,
    "abs": math.fabs,
    "max": lambda a, b: max(a + 0.0, b),
    "min": lambda a, b: min(a + 0.0, b),
    "mod": math.fmod,
    "sign": lambda x: (x > 0) - (x < 0),
    "round": lambda x: math.copysign(math.floor(abs(x) + 0.5), x),
    "normpdf": lambda x, mean=0.0, sd=1.0: NormalDist(mean, sd).pdf(x),
    "normcdf": lambda x, mean=0.0, sd=1.0: NormalDist(mean, sd).cdf(x),
    "length": len,
    "sum": math.fsum,
    "empty": lambda x: len(x) == 0,
    "isempty": lambda x: len(x) == 0,
}


@dataclass(frozen=True)
class Function:
    arguments: list[str]
    body: Node


class MacroValues:
    """The macro variables of one file, and the work that they may still take."""

    def __init__(self) -> None:
        self.names: ChainMap[str, Any] = ChainMap()
        self.functions: dict[str, Function] = {}
        self._steps = 0.0

    def spend(self, steps: float) -> None:
        self._steps += steps
        if not self._steps <= MAX_MACRO_STEPS:
            raise InputError(f"The macros take more than {MAX_MACRO_STEPS:,} steps. Shorten their loops and arrays.")

    def value(self, node: Node) -> Any:
        try:
            result = self._value(node)
        except InputError:
            raise
        except (ArithmeticError, LookupError, TypeError, ValueError) as error:
            raise InputError(f"This macro expression has no value ({error}). Check its types and ranges.") from None
        self.spend(1 if kind(node) == "NAME" else _weight(result))
        return result

    def holds(self, node: Node) -> bool:
        if not isinstance(value := self.value(node), bool | float):
            raise InputError("A macro condition must be a boolean or a number. Compare it with something.")
        return bool(value)

    def each(self, loop: Node, condition: Node) -> Iterator[Any]:
        """Binds the names of `i in array` or `(i, j) in array` to each item that meets `condition`."""
        target, source = loop.children if kind(loop) == "member" else (loop, None)
        names = target.children if kind(target) == "tuple" else [target]
        items = None if source is None else self.value(source)
        if not isinstance(items, list) or any(kind(name) != "NAME" for name in names):
            raise InputError('A macro loop runs over an array. Write it as `i in 1:4` or `c in ["US", "EA"]`.')
        for item in items:
            self.spend(1)
            parts = item if kind(target) == "tuple" else (item,)
            if not isinstance(parts, tuple) or len(parts) != len(names):
                raise InputError(f"The loop has {len(names)} names. Give it an array of tuples of that length.")
            self.names.update(zip(map(str, names), parts, strict=True))
            if condition is None or self.holds(condition):
                yield item

    def _value(self, node: Node) -> Any:
        match kind(node), children(node):
            case "NUMBER", _:
                return number(node)
            case "STRING", _:
                return node[1:-1]
            case "NAME", _ if node.lower() in ("true", "false"):
                return node.lower() == "true"
            case "NAME", _ if node in self.names:
                return self.names[node]
            case "NAME", _:
                raise InputError(f"The macro variable '{node}' has no value. Add `@#define {node} = ...` above.")
            case "array", items:
                return [self.value(item) for item in items]
            case "tuple", items:
                return tuple(self.value(item) for item in items)
            case "filtered", [loop, condition]:
                return list(self.each(loop, condition))
            case "mapped", [body, loop, condition]:
                return [self.value(body) for _ in self.each(loop, condition)]
            case "call", [name, *arguments]:
                return self._call(str(name), arguments)
            case "index", [whole, *positions]:
                return _picked(self.value(whole), [self.value(position) for position in positions])
            case "member", [item, whole]:
                return self._operate("in", self.value(item), self.value(whole))
            case "range", ends:
                return self._range(*map(self.value, ends))
            case "signed", [sign, operand]:
                return _prefixed(sign.strip("() \t"), self.value(operand))
            case "expression", parts:
                return any(self.holds(part) for part in parts[::2])
            case "both", parts:
                return all(self.holds(part) for part in parts[::2])
        result = self.value(node.children[0])
        for sign, operand in zip(node.children[1::2], node.children[2::2], strict=True):
            result = self._operate(str(sign), result, self.value(operand))
        return result

    def _call(self, name: str, arguments: list[Node]) -> Any:
        if name == "defined" and [kind(argument) for argument in arguments] == ["NAME"]:
            return arguments[0] in self.names or arguments[0] in self.functions
        values = [self.value(argument) for argument in arguments]
        if function := self.functions.get(name):
            self.names = self.names.new_child(dict(zip(function.arguments, values, strict=True)))
            result, self.names = self.value(function.body), self.names.parents
            return result
        if name not in _FUNCTIONS:
            raise InputError(f"The macro function '{name}' is unknown. Add `@#define {name}(x) = ...` above.")
        self.spend(len(values[0]) if name == "sum" and values else 0)
        result = _FUNCTIONS[name](*values)
        return result if isinstance(result, bool) else float(result)

    def _range(self, *ends: float) -> list[float]:
        first, step, last = ends if len(ends) != 2 else (ends[0], 1.0, ends[1])
        count = max(math.floor((last - first) / step + 1e-10) + 1, 0)
        self.spend(count)
        return [first + i * step for i in range(count)]

    def _operate(self, sign: str, a: Any, b: Any) -> Any:
        self.spend(_weight(a) + _weight(b))
        types = type(a), type(b)
        if sign in ("==", "!="):
            return (types[0] is types[1] and a == b) == (sign == "==")
        if sign == "in" and isinstance(b, list | tuple):
            return a in b
        if sign in _COMPARISONS and types in ((float, float), (str, str)):
            return _COMPARISONS[sign](a, b)
        if (sign in _ARITHMETIC and types == (float, float)) or (sign == "+" and types in ((str, str), (list, list))):
            return _ARITHMETIC[sign](a, b)
        if sign == "^" and types == (list, float) and b.is_integer() and b >= 1:
            result = a
            for _ in range(int(b) - 1):
                result = self._operate("*", result, a)
            return result
        if sign in ("*", "-", "&", "|") and types == (list, list):
            self.spend(_weight(a) * _weight(b))
            if sign == "*":
                return [_tuple(x) + _tuple(y) for x, y in product(a, b)]
            if sign == "-":
                return [x for x in a if x not in b]
            return [y for y in b if y in a] if sign == "&" else a + [y for y in b if y not in a]
        raise TypeError(f"{sign} does not apply to {_described(a)} and {_described(b)}")


def written(value: Any) -> str:
    """As `@{...}` puts it into the text."""
    if isinstance(value, list | tuple):
        return ("[{}]" if isinstance(value, list) else "({})").format(", ".join(map(written, value)))
    return str(value).lower() if isinstance(value, bool) else f"{value:.15g}" if isinstance(value, float) else value


def _described(value: Any) -> str:
    return next(f"the {name} {written(value)[:20]!r}" for name, wanted in _TYPES.items() if type(value) is wanted)


def _weight(value: Any) -> int:
    if isinstance(value, list | tuple):
        return 1 + sum(map(_weight, value))
    return 1 + len(value) // 10 if isinstance(value, str) else 1


def _tuple(value: Any) -> tuple[Any, ...]:
    return value if isinstance(value, tuple) else (value,)


def _picked(whole: Any, positions: list[Any]) -> Any:
    wanted = [i for position in positions for i in (position if isinstance(position, list) else [position])]
    if not all(1 <= i <= len(whole) and i == int(i) for i in wanted):
        raise IndexError(f"an index is not a whole number from 1 to {len(whole)}")
    items = [whole[int(i) - 1] for i in wanted]
    return "".join(items) if isinstance(whole, str) else items[0] if len(items) == 1 else items


def _prefixed(prefix: str, value: Any) -> Any:
    """A sign, a negation or a cast."""
    if prefix in ("+", "-"):
        return value * float(f"{prefix}1")
    if prefix == "string":
        return written(value)
    if prefix in ("array", "tuple"):
        return _TYPES[prefix](value if isinstance(value, list | tuple) else [value])
    if isinstance(value, list | tuple):
        (value,) = value
    real = float({"true": 1, "false": 0}.get(value, value))
    return real if prefix == "real" else bool(real) == (prefix == "bool")
