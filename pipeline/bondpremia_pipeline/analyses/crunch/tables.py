"""The credit-crunch paper's five tables, and its troughs, with our figures beside the published ones."""

from typing import Any

import pandas as pd

from bondpremia.models.crunch import published
from bondpremia.models.crunch.published import DURATIONS
from bondpremia_pipeline.analyses.crunch.stage import FACE_TIGHTENING
from bondpremia_pipeline.report.blocks import Table

type _Rows = dict[tuple[Any, ...], Any]

_READINGS = ("face", "market")
_PARTS = ("total", "aggregate", "distributional")
_LABELS = {
    "yield_old": "quarterly yield",
    "leisure_weight": "weight on leisure",
    "limit_old": "old limit",
    "limit_new": "new limit",
    "decay": "coupon decay",
    "bonds": "bond supply",
    "yield": "yield, % a year",
    "price": "bond price",
    "wealth_gini": "wealth Gini",
    "earnings_gini": "earnings Gini",
}
_STATES = ("old", "new", "change, %")


def troughs(cases: dict[str, Any], tightening: float) -> Table:
    columns = {
        "output_trough": "output, %",
        "output_trough_quarter": "in quarter",
        "yield_trough": "yield, % a year",
        "yield_trough_quarter": "lowest in quarter",
        "least_margin": "least margin",
    }
    rows: _Rows = {}
    for kind, label in (("market", "no transfers"), ("transfers", "transfers")):
        for k, m in enumerate(DURATIONS):
            if f"{kind} {m}" in cases:
                output, bond_yield = (
                    t[kind == "transfers"][k] for t in (published.OUTPUT_TROUGHS, published.YIELD_TROUGHS)
                )
                rows[label, m, "published", published.TIGHTENING] = dict(
                    zip(columns, output + bond_yield, strict=False)
                )
                rows[label, m, "market", tightening] = cases[f"{kind} {m}"]["path"]
                if kind == "market":
                    rows[label, m, "market", published.TIGHTENING] = cases[f"market {m}"]["path_at_published_pace"]
                    rows[label, m, "face", FACE_TIGHTENING] = cases[f"face {m}"]["path"]
    frame = pd.DataFrame(rows.values(), _index(rows, "policy", "duration", "source", "tightening"), list(columns))
    note = (
        "Duration and tightening are in quarters. The margin is the most that an unemployed household at the limit can "
        "consume. Published values are round figures from the paper's text; a blank row is an infeasible crunch."
    )
    formats = {"in quarter": ".0f", "lowest in quarter": ".0f", "least margin": ".3f"}
    return Table("crunch_troughs", "Troughs of output and the yield", frame.rename(columns=columns), note, formats)


def parameters(cases: dict[str, Any]) -> Table:
    rows: _Rows = {}
    for name, paper in published.PARAMETERS.items():
        ours = {reading: [case["parameters"][name] for case in _trio(cases, reading)] for reading in _READINGS}
        rows |= _rows(_label(name), {"published": paper, **ours})
    note = (
        "Bonds and limits are counted in bonds. The curvature of leisure and the yield are inputs. Income persistence "
        "and variance are those of the 12-state chain. The length of the tightening is in the table of troughs."
    )
    frame = pd.DataFrame(rows.values(), _index(rows, "parameter", "source"), [f"duration {m}" for m in DURATIONS])
    return Table("crunch_parameters", "Calibration (the paper's Table 1)", frame, note, ".5g", folded=True)


def distribution(cases: dict[str, Any]) -> Table:
    rows: _Rows = {}
    for name, paper in published.DISTRIBUTION.items():
        for m, shares in zip(DURATIONS, paper, strict=True):
            rows[name, f"duration {m}, published"] = shares
            rows[name, f"duration {m}, face"] = _shares(cases[f"face {m}"]["old"], name)
        rows[name, "any duration, market"] = _shares(cases["market 1"]["old"], name)
        rows[name, "survey"] = published.SURVEY[name]
    fifths = ["lowest", "second", "third", "fourth", "highest"]
    frame = pd.DataFrame(rows.values(), _index(rows, "measure", "source"), [*fifths, "Gini"])
    note = (
        "Each quintile's share, in percent, before the crunch. The survey is the 1998 Survey of Consumer Finances, "
        "which the paper takes from Rodriguez et al. (2002)."
    )
    formats = dict.fromkeys(fifths, ".1f") | {"Gini": ".3f"}
    return Table("crunch_distribution", "Wealth and earnings (the paper's Table 2)", frame, note, formats, folded=True)


def steady_states(cases: dict[str, Any]) -> Table:
    frame = _before_and_after(cases, ("output", "hours", "bonds", "tax", "yield", "price"))
    note = (
        "The number in a heading is the duration. Two published cells are misprints: old output at duration 2 "
        "must be 0.4416 to match the bond supply, and the "
        "tax levels at duration 3 imply a fall of 12.0%."
    )
    return Table(
        "crunch_steady_states", "Steady states (the paper's Table 3)", frame, note, _state_formats(frame), folded=True
    )


def long_run(cases: dict[str, Any]) -> Table:
    rows: _Rows = {}
    for part in _PARTS:
        ours = {reading: [case["long_run_welfare"][part] for case in _trio(cases, reading)] for reading in _READINGS}
        rows |= _rows(f"{part} welfare", {"published": published.LONG_RUN_WELFARE[part], **ours})
    ginis = _before_and_after(cases, ("wealth_gini", "earnings_gini"))
    frame = pd.concat([ginis, pd.DataFrame(rows.values(), _index(rows, "quantity", "source"), ginis.columns[-3:])])
    note = "The number in a heading is the duration. The paper's long-run gains in welfare do not reproduce."
    return Table(
        "crunch_long_run", "Long-run effects (the paper's Table 4)", frame, note, _state_formats(frame), folded=True
    )


def short_run(cases: dict[str, Any], tightening: float) -> Table:
    rows: _Rows = {}
    runs = {tightening: "path", published.TIGHTENING: "path_at_published_pace"}
    for part in _PARTS:
        rows[part, "first quarter, published", published.TIGHTENING] = list(published.FIRST_QUARTER_WELFARE[part])
        for measure, label in (("first_quarter_welfare", "first quarter"), ("welfare", "whole path")):
            for quarters, run in runs.items():
                found = [case[run].get(measure, {}).get(part) for case in _trio(cases, "market")]
                rows[part, f"{label}, market", quarters] = found
    index = _index(rows, "welfare", "measure", "tightening")
    frame = pd.DataFrame(rows.values(), index, [f"duration {m}" for m in DURATIONS], dtype=float)
    note = (
        "In percent of consumption. The published totals are of the size of one quarter's loss, not a lifetime's, and "
        "their split does not reproduce. A blank is an infeasible crunch."
    )
    return Table(
        "crunch_welfare", "Welfare on impact and along the path (the paper's Table 5)", frame, note, folded=True
    )


def _before_and_after(cases: dict[str, Any], names: tuple[str, ...]) -> pd.DataFrame:
    rows: _Rows = {}
    for name in names:
        sources = {"published": [value for triple in published.STEADY_STATES[name] for value in triple]}
        for reading in _READINGS:
            old, new = ([(c["parameters"] | c[when])[name] for c in _trio(cases, reading)] for when in ("old", "new"))
            changes = [100 * (b / a - 1) if a else float("nan") for a, b in zip(old, new, strict=True)]
            sources[reading] = [*old, *new, *changes]
        rows |= _rows(_label(name), sources)
    columns = [f"{state} ({m})" for state in _STATES for m in DURATIONS]
    return pd.DataFrame(rows.values(), _index(rows, "quantity", "source"), columns)


def _state_formats(frame: pd.DataFrame) -> dict[str, str]:
    return {column: ".2f" if "%" in column else ".4f" for column in frame.columns}


def _trio(cases: dict[str, Any], reading: str) -> list[dict[str, Any]]:
    return [cases[f"{reading} {m}"] for m in DURATIONS]


def _shares(state: dict[str, float], name: str) -> list[float]:
    return [*(100 * state[f"{name}_share_q{rank}"] for rank in range(1, 6)), state[f"{name}_gini"]]


def _label(name: str) -> str:
    return _LABELS.get(name, name.replace("_", " "))


def _rows(label: str, sources: dict[str, Any]) -> _Rows:
    return {(label, source): values for source, values in sources.items()}


def _index(rows: dict[Any, Any], *names: str) -> pd.MultiIndex:
    return pd.MultiIndex.from_tuples(list(rows), names=names)
