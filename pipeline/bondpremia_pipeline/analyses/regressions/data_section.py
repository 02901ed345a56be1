"""The regressions on the data: the eight figures of Kamdar and Ray (2025), and same-horizon sensitivity."""

import pandas as pd

from bondpremia.regressions.window_bands import NORMAL_95, Band
from bondpremia_pipeline.analyses.regressions.plots import (
    MATURITY,
    WINDOW_END,
    by_year,
    estimates,
    fixed_panels,
    label,
    slope_axes,
)
from bondpremia_pipeline.analyses.regressions.stored import DataSlopes, by_maturity
from bondpremia_pipeline.report.blocks import Block, Caution, Figure, Heading, Table, Text
from bondpremia_pipeline.report.plotting.style import BLUE, GREEN, PALETTE, VERMILION

_COLUMNS = {
    ("forward", 0): ("Same day", "the forward rate on the day's change in the one-year yield"),
    ("forward", 90): ("90 days", "the same, 90 days on"),
    ("conditional", 0): ("Surprise", "the forward rate on a policy surprise"),
    ("same_horizon", 12): ("12-month", "the forward rate on the one-year yield, in 12-month changes"),
    ("fama_bliss", 12): ("Fama-Bliss", "the year's excess return on the forward spread"),
}
_US_SURPRISES = (
    "These are surprises in US monetary policy, set against your own curve. If it is another economy's, the slopes "
    "measure a spillover: name that economy's surprises in data.surprises."
)
_SPANS = {0: "1 day", 1: "1 month", 3: "3 months", 6: "6 months", 12: "12 months"}


def data_blocks(data: DataSlopes, own_curve: bool) -> list[Block]:
    summary = data.summary
    forwards = "one-year forward rates"
    if covered := summary["instantaneous_dates"]:
        forwards = f"instantaneous forward rates (at hand from {' to '.join(covered)})"
    introduction = Text(
        f"The curve is {summary['curve']}, from {' to '.join(summary['dates'])}, with {forwards}. "
        "A slope is the change in percentage points that goes with one point of the regressor. Standard "
        "errors are Newey-West. Shaded bands reach 1.96 of them to each side, and further for rolling windows."
    )
    blocks = [
        introduction,
        _table(data),
        *_forward(data),
        *_surprises(data, own_curve),
        *_same_horizon(data),
        *_fama_bliss(data),
    ]
    return [block for block in blocks if block is not None]


def _table(data: DataSlopes) -> Table:
    columns: dict[str, pd.Series] = {}
    notes = []
    for key, (name, meaning) in _COLUMNS.items():
        if len(rows := by_maturity(data.slopes, *key)):
            columns |= {name: rows["slope"], f"{name} s.e.": rows["se"]}
            notes.append(f"{name}: {meaning} ({rows['n'].max():,} observations).")
    frame = pd.DataFrame(columns).rename_axis("Years")
    shown = frame[frame.index.isin([2, 3, 5, 7, 10, 15, 20, data.summary["maturities"]["near"], data.distant])]
    return Table("regressions_data", "Slopes and standard errors in the data", shown, " ".join(notes))


def _forward(data: DataSlopes) -> list[Block | None]:
    if by_maturity(data.slopes, "forward", 0).empty:
        return [Caution("The curve is not daily, so responses by the day and to policy surprises are left out.")]
    across, axes = slope_axes(MATURITY)
    estimates(axes, by_maturity(data.slopes, "forward", 0), BLUE, "Same day")
    estimates(axes, by_maturity(data.slopes, "forward", 90), VERMILION, "90 days later", linestyle="--")
    axes.legend()

    onward, axes = slope_axes("Horizon (calendar days)")
    styles = {data.summary["maturities"]["near"]: (VERMILION, "--"), data.distant: (BLUE, "-")}
    for n, (colour, dashes) in styles.items():
        path = data.slopes.xs(("forward", n), level=("regression", "maturity")).sort_index()
        estimates(axes, path, colour, f"{n}-year forward", linestyle=dashes)
    axes.legend(ncols=2)
    return [
        Heading("Forward rates after a change in the one-year yield"),
        Figure(
            "regressions_forward_by_maturity",
            "Response of forward rates, by maturity",
            across,
            "Each line is the move in forward rates that goes with a one-point daily rise in the one-year yield. "
            "If short rates revert and premia are constant, it falls to zero at long maturities.",
        ),
        Figure(
            "regressions_forward_by_horizon",
            "Response of forward rates, by horizon",
            onward,
            "A level line is a move that lasts; one that falls toward zero is a move that is later undone.",
        ),
        _rolling(
            data, "forward", 0, "regressions_forward_rolling_same_day", "Same-day response of the {n}-year forward rate"
        ),
        _rolling(
            data, "forward", 90, "regressions_forward_rolling_90_days", "90-day response of the {n}-year forward rate"
        ),
    ]


def _surprises(data: DataSlopes, own_curve: bool) -> list[Block | None]:
    series = data.summary["surprises"]
    if "skipped" in series:
        return [Caution(series["skipped"])] if data.summary["daily"] else []
    figure, axes = slope_axes(MATURITY)
    estimates(axes, by_maturity(data.slopes, "conditional", 0), BLUE)
    weak = abs(series["scale"]) < NORMAL_95 * series["scale_se"]
    return [
        Heading("Forward rates after a policy surprise"),
        Text(
            f"The surprises ({series['label']}) fall on {series['days']} days of the sample. One unit moves the "
            f"one-year yield by {series['scale']:.3f} points on the day (standard error {series['scale_se']:.3f}). "
            "They are rescaled to move it by one, and the bands take that scale as known."
        ),
        Caution(_US_SURPRISES) if own_curve and series["name"] != "own" else None,
        Caution("That effect cannot be told from zero, so the rescaled slopes are unreliable.") if weak else None,
        Figure(
            "regressions_surprise_by_maturity",
            "Response of forward rates to a policy surprise, by maturity",
            figure,
            "The line is the move on the day of a tightening that raises the one-year yield by one point. Where the "
            "band covers zero, the effect cannot be told from none.",
        ),
        _rolling(
            data,
            "conditional",
            0,
            "regressions_surprise_rolling",
            "Response of the {n}-year forward rate to a surprise",
        ),
    ]


def _same_horizon(data: DataSlopes) -> list[Block | None]:
    spans = [k for k in _SPANS if len(by_maturity(data.slopes, "same_horizon", k))]
    if not spans:
        return []
    figure, (left, right) = fixed_panels(1, 2, 2.9, headroom=0.3)
    label(left, MATURITY, "Whole sample")
    label(right, WINDOW_END, f"{data.distant}-year forward, rolling")
    for k, colour, marker in zip(spans, PALETTE, "os^vD", strict=False):
        slopes = by_maturity(data.slopes, "same_horizon", k)["slope"]
        left.plot(slopes, color=colour, label=_SPANS[k], marker=marker, markersize=3, markevery=3, linewidth=1.2)
        if k in (spans[0], spans[-1]) and len(windows := by_maturity(data.rolling, "same_horizon", k)):
            right.plot(by_year(windows)["slope"], color=colour, label=_SPANS[k], linestyle="--" if k == 12 else "-")
    for axes in (left, right):
        if axes.get_legend_handles_labels()[0]:
            axes.legend()
    reading = (
        "Both changes span the same time, as in Hanson, Lucca and Wright (2021). Lines that lie lower for longer "
        "spans mean that distant forwards follow the one-year yield more at high frequencies than at low ones."
    )
    return [
        Heading("Changes over the same horizon"),
        Figure(
            "regressions_same_horizon",
            "Forward rates on the one-year yield, by the span of the change",
            figure,
            reading,
        ),
    ]


def _fama_bliss(data: DataSlopes) -> list[Block | None]:
    slopes = by_maturity(data.slopes, "fama_bliss", 12)
    if slopes.empty:
        return []
    figure, axes = slope_axes(MATURITY)
    estimates(axes, slopes, GREEN)
    reading = (
        "The slope of a bond's excess return over the next year on its forward spread. It is zero if term premia "
        "are constant, and one if the spread moves with expected returns alone."
    )
    return [
        Heading("Excess returns and forward spreads"),
        Figure("regressions_fama_bliss_by_maturity", "Fama-Bliss slopes, by maturity", figure, reading),
        _rolling(
            data, "fama_bliss", 12, "regressions_fama_bliss_rolling", "Fama-Bliss slope of the {n}-year bond", GREEN
        ),
    ]


def _rolling(data: DataSlopes, regression: str, horizon: int, name: str, title: str, colour: str = BLUE) -> Block:
    windows, years = by_maturity(data.rolling, regression, horizon), data.summary["window_years"]
    if windows.empty:
        return Text(f"The sample is too short for this regression in {years}-year windows.")
    figure, axes = slope_axes(WINDOW_END)
    band = Band(**data.summary["bands"][f"{regression}_{horizon}"])
    estimates(axes, by_year(windows.assign(critical=band.critical_at(windows["n"].to_numpy()))), colour)
    low, high = (windows.iloc[row] for row in (windows["slope"].argmin(), windows["slope"].argmax()))
    reading = (
        f"Each point is the slope over the {years} years that end there. It is lowest, {low['slope']:.2f}, in the "
        f"window to {low['end']} and highest, {high['slope']:.2f}, in that to {high['end']}. "
        f"The band reaches {band.critical:.1f} standard errors to each side in a full window. It held the true slope "
        f"in {band.coverage:.0%} of simulated windows, and 1.96 standard errors in {band.normal_coverage:.0%} "
        f"({band.observations:,} observations, {band.lags} lags, an overlap of {band.overlap}, normal errors, and an "
        f"exogenous regressor with autocorrelation {band.autocorrelation:z.2f})."
    )
    return Figure(name, f"{title.format(n=windows.index[0])}, rolling", figure, reading)
