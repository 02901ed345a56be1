"""The `shocks` blocks: variances and covariances of shocks, and of observables' measurement errors."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field

from bondpremia.dynare.reading.grammar import Node, kind, parsed
from bondpremia.dynare.reading.keywords import FORESIGHT, OCCBIN
from bondpremia.dynare.reading.source import Place
from bondpremia.dynare.reading.statements import Statement
from bondpremia.dynare.translation.structure import Structure, block_options
from bondpremia.errors import InputError

type Pair = tuple[str, str]


@dataclass(frozen=True)
class Link:
    """Dynare keeps both, and they part if a variance changes later. `correlation` is None if it was never given."""

    covariance: float
    correlation: float | None
    place: Place


@dataclass
class Shocks:
    sizes: dict[str, float] = field(default_factory=dict)
    links: dict[Pair, Link] = field(default_factory=dict)

    def read(self, block: Statement, structure: Structure, number: Callable[[Node], float]) -> None:
        given = block_options(block)
        if unknown := given.keys() - {"overwrite"}:
            raise InputError(
                f"The block has the option `{min(unknown)}`. {OCCBIN if 'surprise' in given else FORESIGHT}"
            )
        if given:
            self.sizes, self.links = {}, {}
        named, links = None, []
        for entry in block.entries:
            with entry.blamed():
                if entry.text.split()[0].lower().startswith(("periods", "values")):
                    raise InputError(f"The shock has a path. {FORESIGHT}")
                tree = parsed(entry.text, "shock")
                if (kind(tree) == "stderr") != (named is not None):
                    raise InputError("`var NAME;` and `stderr VALUE;` go together. Write one after the other.")
                if kind(tree) == "named":
                    named = structure.require(tree.children[0], "shock", "varexo", "varexo_det", "var")
                    continue
                *names, formula = tree.children
                value = number(formula)
                if not math.isfinite(value * value) or (kind(tree) == "variance" and value < 0):
                    raise InputError(f"The {kind(tree)} is {value}. Give a finite number, and no negative variance.")
                if len(names) == 2:
                    links.append((pair_of(structure, *names), value, kind(tree) == "correlation", entry.place))
                else:
                    name = noisy(structure, named or names[0])
                    self.sizes[name], named = abs(value) if named else math.sqrt(value), None
        if named:
            raise block.entries[-1].place.error(f"'{named}' has no size. Add `stderr VALUE;`.")
        for pair, value, is_correlation, place in links:  # Dynare sets a block's variances first
            scale = math.prod(self.sizes.get(name, 0.0) for name in pair)
            self.links[pair] = Link(value * scale, value, place) if is_correlation else Link(value, None, place)


def noisy(structure: Structure, name: str) -> str:
    """A shock, or an observable, which then has a measurement error."""
    if structure.kinds.get(name) == "var" and name not in structure.observed:
        raise InputError(f"'{name}' has a measurement error but is not observed. Add it to `varobs`.")
    return structure.require(name, "shock", "varexo", "var")


def pair_of(structure: Structure, *names: str) -> Pair:
    """In the order of declaration."""
    if any(structure.kinds[noisy(structure, name)] == "var" for name in names):
        raise InputError("Correlated measurement errors are not read. Write them as shocks in the model's equations.")
    first, second = sorted(map(str, names), key=list(structure.kinds).index)
    if first == second:
        raise InputError(f"'{first}' is paired with itself. Name two shocks.")
    return first, second
