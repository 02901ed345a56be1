"""Stage `regressions`: forward-rate and Fama-Bliss regressions on the data. docs/regressions.md lists its files."""

import logging
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from bondpremia.errors import InputError
from bondpremia.regressions import Regression, YieldHistory, fama_bliss, forward_response, same_horizon, yield_history
from bondpremia.regressions.newey_west import MIN_OBSERVATIONS
from bondpremia.regressions.quarterly import LEVELS, MATURITIES, Key, quarterly_regressions, rolling_maturities
from bondpremia.regressions.window_bands import window_band
from bondpremia.regressions.yield_table import labels
from bondpremia_pipeline.analyses.regressions.settings import RegressionsSettings
from bondpremia_pipeline.analyses.regressions.stored import DATA
from bondpremia_pipeline.engine.job import Job
from bondpremia_pipeline.store import processed

log = logging.getLogger(__name__)

LONG_HORIZON = 90  # days
HORIZONS = range(0, 151, 2)
MONTHS = (1, 3, 6, 12)
BANDED = (("forward", 0), ("forward", LONG_HORIZON), ("conditional", 0), ("fama_bliss", 12))
HELD_BOND = 10  # years: the maturity of the rolling Fama-Bliss regression


@dataclass(frozen=True)
class Maturities:
    """Those that the curve has, and the three that figures single out: 2, 20 and 10 years where it has them."""

    all: list[int]
    near: int
    distant: int
    held: int


def run(job: Job) -> None:
    settings, yields = job.section(RegressionsSettings), processed.load_yield_curve(job.root)
    if yields is None:
        return _skip(job, "The data have no yield curve.")
    if 1 not in yields or not any(n in yields and n - 1 in yields for n in MATURITIES):
        return _skip(job, "The curve needs a one-year yield and two maturities a year apart, such as 1 and 2.", True)
    history = _history(job, yields)
    maturities = _maturities(history)
    if maturities is None:
        return _skip(job, f"The curve has too few forward rates from {settings.start} to {settings.end}.", True)
    surprises, described = _surprises(job, history)

    bands = _write_slopes(job, "", history, maturities, surprises)
    covered = None
    if settings.forwards == "instantaneous":
        instantaneous, covered = _instantaneous(job, yields, maturities)
        bands |= _write_slopes(job, "_instantaneous", instantaneous, maturities, surprises)
    quarterly = quarterly_regressions(history, maturities.all)
    rolled = rolling_maturities(maturities.distant, maturities.held)
    _write(job, "quarterly", quarterly, lambda regression: regression.fit(partial=True))
    chosen = {key: quarterly_regressions(history, [n])[key] for key, n in rolled.items() if key in quarterly}
    _write(job, "quarterly_rolling", chosen, lambda regression: regression.rolling(settings.window_years))

    summary = {
        "curve": processed.load_yields_summary(job.root)["curve"]["label"],
        "daily": history.is_daily,
        "dates": _span(history, history.in_sample),
        "quarters": history.quarter_ends().in_sample.sum(),
        "maturities": vars(maturities),
        "surprises": described,
        "forwards": settings.forwards,
        "instantaneous_dates": covered,
        "window_years": settings.window_years,
        "bands": bands,
    }
    job.new_results(DATA).write_summary(summary)


def _skip(job: Job, reason: str, warn: bool = False) -> None:
    job.new_results(DATA).skip(reason)
    if warn:
        log.warning(f"{reason} Regressions run on model output alone.")


def _history(job: Job, yields: pd.DataFrame, forwards: pd.DataFrame | None = None) -> YieldHistory:
    try:
        return yield_history(
            yields, job.section(RegressionsSettings).start, job.section(RegressionsSettings).end, forwards
        )
    except InputError as error:
        raise InputError(f"{error} The settings are regressions.start and regressions.end.") from None


def _instantaneous(job: Job, yields: pd.DataFrame, maturities: Maturities) -> tuple[YieldHistory, list[str]]:
    """The history with instantaneous forward rates, and the first and last of the sample's dates that have them."""
    forwards = processed.load_instantaneous_forwards(job.root)
    if forwards is None:
        raise InputError(
            "regressions.forwards is 'instantaneous', but the curve has no SVENF columns or Svensson parameters. "
            "Set it to 'one_year', or name a file that has them in data.yield_curve."
        )
    history = _history(job, yields, forwards.reindex(columns=maturities.all))
    covered = history.in_sample & ~np.isnan(history.forwards([maturities.near, maturities.distant])).any(axis=0)
    if covered.sum() <= MIN_OBSERVATIONS:
        raise InputError(
            f"regressions.forwards is 'instantaneous', but at {maturities.near} and {maturities.distant} years the "
            "curve has next to none in the sample. Set it to 'one_year', or move regressions.start or regressions.end."
        )
    return history, _span(history, covered)


def _span(history: YieldHistory, rows: np.ndarray) -> list[str]:
    return labels(history.times[rows][[0, -1]], history.unit).astype(str).tolist()


def _maturities(history: YieldHistory) -> Maturities | None:
    candidates = [n for n in history.forward_maturities if n in MATURITIES]
    counts = forward_response(history, candidates).fit(partial=True)["n"]
    if counts.empty:
        return None
    usable = counts.index.tolist()
    return Maturities(usable, usable[0], usable[-1], max([n for n in usable if n <= HELD_BOND] or usable[:1]))


def _surprises(job: Job, history: YieldHistory) -> tuple[pd.Series | None, dict[str, Any]]:
    """The series in units that move y(1) by one on the day, and its description; or None, and why."""
    wanted, at_hand = job.section(RegressionsSettings).surprises, processed.load_yields_summary(job.root)["surprises"]
    if wanted != "auto" and wanted not in at_hand:
        raise InputError(
            f"regressions.surprises is '{wanted}', which the data do not have. Choose from: "
            f"{', '.join(['auto', *at_hand])}; or name a file in data.surprises."
        )
    if not history.is_daily:
        return None, {"skipped": "The response to a surprise needs daily yields."}
    for name in at_hand if wanted == "auto" else [wanted]:
        series = processed.load_surprises(job.root, name)
        assert series is not None
        try:
            on_the_day = forward_response(history, 1, 0, series).fit(partial=True)
        except InputError as error:
            raise InputError(f"{error} Correct data.{'surprises' if name == 'own' else name}.") from None
        if len(on_the_day) and abs(scale := on_the_day["slope"].iloc[0]) > 0:
            sizes = {"scale": scale, "scale_se": on_the_day["se"].iloc[0], "days": on_the_day["n"].iloc[0]}
            return series * scale, {"name": name, "label": at_hand[name]["label"], **sizes}
        log.warning(f"Too few surprises ({at_hand[name]['label']}) fall on the sample's trading days to be used.")
    return None, {"skipped": "No policy surprises fall in the sample. Name a file of them in data.surprises."}


def _write_slopes(
    job: Job, suffix: str, history: YieldHistory, maturities: Maturities, surprises: pd.Series | None
) -> dict[str, dict[str, float]]:
    """Returns the bands of the rolling slopes that are drawn with one, by names such as `forward_90`."""

    def regressions(forwards: list[int], bonds: list[int]) -> dict[Key, Regression]:
        chosen: dict[Key, Regression] = {}
        if history.is_daily:
            chosen |= {("forward", h): forward_response(history, forwards, h) for h in (0, LONG_HORIZON)}
            chosen["same_horizon", 0] = same_horizon(history, forwards)
        if surprises is not None:
            chosen |= {("conditional", h): forward_response(history, forwards, h, surprises) for h in (0, LONG_HORIZON)}
        chosen |= {
            ("same_horizon", k): same_horizon(history, forwards, k) for k in MONTHS if history.unit != "Q" or k % 3 == 0
        }
        return chosen | {("fama_bliss", 12): fama_bliss(history, bonds)}

    whole = regressions(maturities.all, maturities.all)
    if history.is_daily:
        ends = [maturities.near, maturities.distant]
        whole = {("forward", h): forward_response(history, ends, h) for h in HORIZONS} | whole
    _write(job, f"slopes{suffix}", whole, lambda regression: regression.fit(partial=True))
    rolled, years = regressions([maturities.distant], [maturities.held]), job.section(RegressionsSettings).window_years
    windows = _write(job, f"rolling{suffix}", rolled, lambda regression: regression.rolling(years))
    fullest = windows["n"].groupby(LEVELS[:2]).max()
    return {
        f"{key[0]}_{key[1]}": window_band(rolled[key], int(fullest[key]))._asdict() for key in BANDED if key in fullest
    }


def _write(
    job: Job, name: str, regressions: Mapping[Key, Regression], estimate: Callable[[Regression], pd.DataFrame]
) -> pd.DataFrame:
    table = pd.concat({key: estimate(regression) for key, regression in regressions.items()}, names=LEVELS[:2])
    job.new_results(DATA).write(name, table)
    return table
