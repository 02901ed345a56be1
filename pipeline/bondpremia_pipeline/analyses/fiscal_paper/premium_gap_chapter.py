"""Why our premium is not the paper's: which parameters make the difference, and whether the data's treatment does."""

from typing import Any

import numpy as np
import pandas as pd

from bondpremia.models.fiscal.premium_gap import BLOCKS
from bondpremia.models.fiscal.published import PREMIUM_BP
from bondpremia_pipeline.analyses.fiscal_paper.claims import claims
from bondpremia_pipeline.analyses.fiscal_paper.published_and_ours import PUBLISHED_MODE
from bondpremia_pipeline.engine.job import Job
from bondpremia_pipeline.report.blocks import Block, Caution, Chapter, Figure, Table, Text
from bondpremia_pipeline.report.plotting.style import BLACK, BLUE, GREY, ORANGE, VERMILION, panels
from bondpremia_pipeline.store.processed import load_observables_summary

_OPTIONS = {
    "as_estimated": "as estimated",
    "per_capita": "consumption per head",
    "demeaned_ratios": "ratios demeaned",
    "level_tax": "tax in log levels",
    "missing_quarters": "1979Q4-1982Q4 missing",
}
_SHOWN = (*BLOCKS["technology shock"], "habit", "tax_debt")
_BLANK = {"color": "white", "pad": 0.5}
_CALVO = "exact Calvo pricing"
_US_DATA = (
    "Its data are not available, so the rest of the distance is traced through the parameters, and through the choices "
    "that go into building our data."
)
_OWN_DATA = (
    "The paper's estimate is for the United States and this one is for your data, so the two need not agree. The "
    "distance is traced through the parameters."
)
_CAVEAT = "A lower estimate is only weak evidence of a lower premium, because the paper's priors pull it down."
# As benchmarks/fiscal_paper.py measures it, which would add half a minute to each run.
_BIAS = (
    "The pull of the priors was measured apart from this run, on 30 samples of 148 quarters simulated at the published "
    "mode. Their true premium is 68 basis points, yet the mode under the paper's priors gave a median of 43, and 5 "
    "fell below 33. The cause is the prior on habit, whose mean is 0.60: with that at the true 0.83, the median is 69."
)
_COLUMNS = {
    "premium": "premium after",
    "in_turn": "change in turn",
    "alone": "change alone",
    "average": "average change",
    "log_likelihood": "log likelihood after",
}


def chapter(job: Job) -> Chapter | None:
    results = job.results("premium_gap")
    if "skipped" in (summary := results.summary()):
        return None
    options, start = summary["options"], summary["published_mode"]
    steps = results.read("blocks").astype(float).replace(-np.inf, np.nan)
    premia = pd.Series({_OPTIONS[name]: option.get("premium") for name, option in options.items()}, dtype=float)
    ours = premia.iloc[0]
    if summary["pricing"] != "published":
        last = steps["premium"].iloc[-1] if len(steps) else start["premium"]
        steps.loc[_CALVO] = {
            "premium": ours,
            "in_turn": ours - last,
            "log_likelihood": summary["log_likelihood"],
        }
    own_data = load_observables_summary(job.root)["own_observables"]
    finding = _finding(start["premium"], ours, steps, options["as_estimated"]["parameters"], premia)
    blocks: list[Block] = [
        Text(
            f"The paper prints {PREMIUM_BP:.0f} basis points; its mode, as printed, gives {start['premium']:.1f} "
            f"here. {_OWN_DATA if own_data else _US_DATA} Nothing is tuned toward the published figure."
        ),
        Text(_BIAS),
        *_cautions(steps, options),
        _figure(start["premium"], steps, premia),
        _steps(start, steps),
        _options(start["premium"], options),
    ]
    return Chapter("Our premium against the paper's", blocks, [finding, _CAVEAT], rank=21, claims=claims(job))


def _finding(start: float, ours: float, steps: pd.DataFrame, parameters: dict[str, float], premia: pd.Series) -> str:
    text = f"The premium is {ours:.0f} basis points at our mode and {start:.0f} at the published one."
    if (alone := steps["alone"].dropna()).any():
        block = alone.abs().idxmax()
        values = (f"{name} from {PUBLISHED_MODE[name]:.3g} to {parameters[name]:.3g}" for name in BLOCKS.get(block, ()))
        detail = f" ({', '.join(values)})" if 0 < len(BLOCKS.get(block, ())) <= 3 else ""
        text += (
            f" Our estimate of the {block}{detail} matters most: alone it changes the premium by {alone[block]:+.0f}."
        )
    if len(others := premia.iloc[1:].dropna()) == 1:
        text += f" With {others.index[0]}, the mode gives {others.iloc[0]:.0f}."
    elif len(others):
        text += f" Other treatments of the data give {others.min():.0f} to {others.max():.0f}."
    return text


def _cautions(steps: pd.DataFrame, options: dict[str, Any]) -> list[Block]:
    texts = [
        f"No mode was found with {_OPTIONS[name]}. {each['why']}" for name, each in options.items() if "why" in each
    ]
    if steps.drop(index=_CALVO, errors="ignore").drop(columns="log_likelihood").isna().any(axis=None):
        texts.append("Some mixtures of the two modes have no stable solution. Figures that need one are blank.")
    return [Caution(text) for text in texts]


def _figure(start: float, steps: pd.DataFrame, premia: pd.Series) -> Figure:
    figure, (walk, data) = panels(1, 2, height=3.2, width_ratios=[3, 2], sharex=True)
    changes = np.array([start, *steps["in_turn"], premia.iloc[0]])
    ends = np.array([start, *steps["premium"], premia.iloc[0]])
    colours = [VERMILION, *[ORANGE if change > 0 else GREY for change in changes[1:-1]], BLUE]
    bars = walk.barh(range(len(ends)), np.nan_to_num(changes), 0.65, np.nan_to_num(ends - changes), color=colours)
    for row, (bar, change) in enumerate(zip(bars, changes, strict=True)):
        text = "unstable" if np.isnan(change) else format(change, "+.1f" if 0 < row <= len(steps) else ".1f")
        walk.annotate(text, (bar.get_bbox().xmax, row), (3, 0), textcoords="offset points", va="center", bbox=_BLANK)
    walk.set_yticks(range(len(ends)), ["published mode", *steps.index, "our mode"])
    data.bar_label(
        data.barh(premia.index, premia.fillna(0), 0.55, color=BLUE),
        premia.map("{:.1f}".format).replace("nan", "no mode"),
        padding=3,
    )
    for panel, title in ((walk, "One block after another"), (data, "By data option")):
        panel.axvline(PREMIUM_BP, color=BLACK, linestyle=":", linewidth=1, zorder=0)
        panel.set(title=title, xlabel="basis points a year")
        panel.invert_yaxis()
    walk.set_xlim(right=1.2 * np.nanmax([PREMIUM_BP, *ends, *premia]))
    reading = (
        "On the left, each bar starts where the one above it ends, as one more block of parameters moves from the "
        f"published mode to ours. The dotted line is the paper's {PREMIUM_BP:.0f}."
    )
    return Figure("premium_gap", "From the published premium to ours", figure, reading)


def _steps(start: dict[str, float], steps: pd.DataFrame) -> Table:
    table = pd.concat([pd.DataFrame([start], ["published mode"], dtype=float), steps])[list(_COLUMNS)]
    return Table(
        "premium_gap_blocks",
        "The premium as each block of parameters moves to our mode, in basis points",
        table.rename(columns=_COLUMNS).rename_axis("block"),
        "Blocks interact, so the change in turn depends on the order. “Alone” moves one block from the published mode. "
        "The average is over all orders (the Shapley value), and sums to the same total as the changes in turn. Blocks "
        "move under the paper's form of pricing, and the likelihood is that of our data.",
        ".1f",
        folded=True,
    )


def _options(start: float, options: dict[str, Any]) -> Table:
    rows: dict[str, dict[str, Any]] = {"published mode": {"premium": start} | {n: PUBLISHED_MODE[n] for n in _SHOWN}}
    note = "Each row changes one option and searches for the mode again."
    for name, option in options.items():
        if "why" not in option:
            agreeing = f"{option['starts_agreeing']} of {option['starts']}"
            values = {parameter: option["parameters"][parameter] for parameter in _SHOWN}
            rows[_OPTIONS[name]] = {"premium": option["premium"], **values, "starts that reach it": agreeing}
            if option["flat_directions"]:
                note += f" For “{_OPTIONS[name]}” the posterior is flat along {'; '.join(option['flat_directions'])}."
    if "missing_quarters" in options:
        note += (
            " The quarters left out are those in which the Federal Reserve targeted reserves; trends stay as they are."
        )
    if absent := [text for name, text in _OPTIONS.items() if name not in options]:
        note += f" Already in use, or not possible with these data: {', '.join(absent)}."
    table = pd.DataFrame.from_dict(rows, orient="index").rename_axis("data")
    formats = {"premium": ".1f", "rho_technology": ".3f", "sigma_technology": ".4f", "habit": ".3f", "tax_debt": ".4f"}
    return Table(
        "premium_gap_options",
        "The mode under each data option; premium in basis points",
        table,
        note,
        formats,
        folded=True,
    )
