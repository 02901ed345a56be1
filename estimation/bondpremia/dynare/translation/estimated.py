"""The blocks on estimated parameters, and the mode file."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from bondpremia.dynare.reading.grammar import Node, kind, parsed
from bondpremia.dynare.reading.source import Place, listed
from bondpremia.dynare.reading.statements import Statement
from bondpremia.dynare.syntax import FAMILIES
from bondpremia.dynare.translation.shocks import noisy, pair_of
from bondpremia.dynare.translation.structure import Structure, block_options
from bondpremia.errors import InputError, unknown_name
from bondpremia.parameters import Family, Prior

type Subject = tuple[str, ...]  # ("parameter", name), ("stderr", name) or ("corr", name, name)

_FORM = "Write `name, start, lower, upper, shape, mean, sd;`, with or without the start and bounds."


@dataclass
class Estimated:
    """A line of `estimated_params`. NaN stands for a field that was left empty."""

    place: Place
    start: float = math.nan
    lower: float = math.nan
    upper: float = math.nan
    family: Family | None = None
    mean: float = math.nan
    sd: float = math.nan
    third: float = math.nan
    fourth: float = math.nan

    def prior(self, is_correlation: bool) -> Prior | None:
        """Without a shape it is uniform between the bounds, and None if one of them is missing."""
        widest = 1.0 if is_correlation else math.inf
        lower, upper = max(_or(self.lower, -widest), -widest), min(_or(self.upper, widest), widest)
        if self.family is None:
            return _uniform(lower, upper) if math.isfinite(upper - lower) else None
        if self.family == "uniform" and not math.isnan(self.third + self.fourth):
            if not (math.isnan(self.mean) and math.isnan(self.sd)):
                raise InputError("A uniform prior has either a mean and sd, or two ends. Leave one pair empty.")
            whole = _uniform(self.third, self.fourth)
        elif self.family in ("normal", "uniform"):
            whole = Prior(self.family, self.mean, self.sd)
            if self.family == "normal":
                lower, upper = max(lower, _or(self.third, lower)), min(upper, _or(self.fourth, upper))
        else:
            usual = 0.0, 1.0 if self.family == "beta" else math.inf
            ends = _or(self.third, 0.0), _or(self.fourth, 1.0) if self.family == "beta" else math.inf
            if self.family == "weibull" and ends != usual:
                raise InputError("Dynare's Weibull density ignores its third parameter. Remove it, or use gamma_pdf.")
            mean = self.mean + ends[0] * ("inverse" in self.family)  # Dynare's is that of the distance from the end
            whole = Prior(self.family, mean, self.sd, None if ends == usual else ends)
        cuts = lower > whole.ends[0] + 1e-14 or upper < whole.ends[1] - 1e-14
        return Prior(whole.family, whole.mean, whole.sd, whole.support, (lower, upper)) if cuts else whole


class Estimates:
    def __init__(self, structure: Structure, notes: list[str]) -> None:
        self.lines: dict[Subject, Estimated] = {}
        self.use_calibration = False
        self._structure, self._notes = structure, notes

    def read(self, block: Statement, number: Callable[[Node], float]) -> None:
        self.use_calibration |= "use_calibration" in block_options(block)
        if block.keyword == "estimated_params" and self.lines:
            self._notes.append(f"{block.place}: as in Dynare 5, this `estimated_params` replaces the one before it.")
            self.lines = {}
        for entry in block.entries:
            with entry.blamed():
                head, *fields = parsed(entry.text, "estimated").children
                subject = self._subject(head)
                if block.keyword != "estimated_params":
                    self._amend(subject, block.keyword, [_number(field, number) for field in fields], entry.place)
                elif subject in self.lines:
                    raise InputError(f"'{' '.join(subject[1:])}' is estimated twice. Keep one line.")
                else:
                    self.lines[subject] = _line(fields, number, entry.place)

    def at_mode(self, stored: Mapping[str, Any], path: Path, is_complete: bool) -> dict[Subject, float]:
        """The values in a mode file. Old ones have no names, and go by Dynare's order."""
        point = stored.get("xparam1")
        if not isinstance(point, np.ndarray) or not np.isfinite(point).all():
            raise InputError(f"{path.name} holds no mode (`xparam1`). Name the file that Dynare's estimation wrote.")
        ranks = {"varexo": 0, "var": 1, "parameters": 3}
        order = sorted(self.lines, key=lambda s: 2 if s[0] == "corr" else ranks[self._structure.kinds[s[1]]])
        names = stored.get("parameter_names")
        if not isinstance(names, list):
            names = [_label(subject) for subject in order]
        if len(names) != point.size:
            raise InputError(f"{path.name} has {point.size} values for {len(names)} names. Remove `mode_file`.")
        values = dict(zip(map(str, names), point.ravel().tolist(), strict=True))
        found = {s: values[label] for s in order for label in (_label(s), _label(s, -1)) if label in values}
        if missing := [_label(subject) for subject in order if subject not in found]:
            if is_complete:
                raise InputError(f"{path.name} has no value for {listed(missing)}. Remove `mode_file`, or renew it.")
            self._notes.append(f"{path.name} has no value for {listed(missing)}, so the starting values are used.")
        return found

    def _subject(self, head: Node) -> Subject:
        name = head.children[0]
        if kind(head) == "corr":
            return "corr", *pair_of(self._structure, *head.children)
        if kind(head) == "stderr":
            return "stderr", noisy(self._structure, name)
        if name.lower() == "dsge_prior_weight":
            raise InputError("A DSGE-VAR (`dsge_var`) is not read. Remove this line to estimate the model itself.")
        return "parameter", self._structure.require(name, "parameter", "parameters")

    def _amend(self, subject: Subject, keyword: str, numbers: list[float], place: Place) -> None:
        fields = ("start",) if keyword == "estimated_params_init" else ("lower", "upper")
        if len(numbers) != len(fields):
            raise InputError(f"The line has {len(numbers)} numbers. Write `name, {', '.join(fields)};`.")
        if subject not in self.lines:
            self._notes.append(f"{place}: '{_label(subject)}' is not estimated, so this line is passed over.")
            return
        for name, value in zip(fields, numbers, strict=True):
            setattr(self.lines[subject], name, value)


def _line(fields: list[Node], number: Callable[[Node], float], place: Place) -> Estimated:
    is_shape = [field is not None and kind(field) == "NAME" and field.lower().endswith("_pdf") for field in fields]
    at = is_shape.index(True) if any(is_shape) else len(fields)
    before, after = ([_number(field, number) for field in part] for part in (fields[:at], fields[at + 1 :]))
    if len(before) not in (0, 1, 3) or (any(is_shape) and not 2 <= len(after) <= 5):
        raise InputError(f"The line has the wrong number of fields. {_FORM}")
    line = Estimated(place)
    line.start, line.lower, line.upper = (*before, *3 * [math.nan])[:3]
    if any(is_shape):
        if fields[at].lower() not in FAMILIES:
            raise unknown_name("prior shape", fields[at], FAMILIES)
        line.family = FAMILIES[fields[at].lower()]
        line.mean, line.sd, line.third, line.fourth = (*after, math.nan, math.nan)[:4]
    return line


def _number(field: Node, number: Callable[[Node], float]) -> float:
    if field is None:
        return math.nan
    if math.isnan(value := number(field)) and str(field).lower() != "nan":
        raise InputError("A field of this line is not a real number. Check its formula.")
    return value


def _label(subject: Subject, direction: int = 1) -> str:
    return f"corr {', '.join(subject[1:][::direction])}" if subject[0] == "corr" else subject[1]


def _or(value: float, default: float) -> float:
    return default if math.isnan(value) else value


def _uniform(lower: float, upper: float) -> Prior:
    if not lower < upper:
        raise InputError(f"The bounds are {lower:g} and {upper:g}. Put the smaller first.")
    return Prior("uniform", (lower + upper) / 2, (upper - lower) / math.sqrt(12))
