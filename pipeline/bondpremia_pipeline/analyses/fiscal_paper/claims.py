"""The claims of Christoffel, Jaccard and Kilponen (2011), scored on the stored results.

One kind asks whether our solution gives the paper's figures at the paper's mode, and holds for any data. The other asks
whether its findings hold on our posterior, which can only be said if that comes from US data.
"""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from bondpremia.models.fiscal import published
from bondpremia.models.fiscal.moments import FILTERED
from bondpremia.perturbation.results.by_shock import NO_SHOCKS
from bondpremia_pipeline.analyses.fiscal_paper.comparison_blocks import SHOCKS, interval, label
from bondpremia_pipeline.engine.job import Job
from bondpremia_pipeline.report.blocks import Claim, Holds
from bondpremia_pipeline.report.claims import reproduced, tally
from bondpremia_pipeline.report.wording import listed
from bondpremia_pipeline.store.estimate import Estimate
from bondpremia_pipeline.store.results import Results

PAPER = "Christoffel, Jaccard and Kilponen (2011)"
_STANDARD_MODELS_BP = 10  # which the paper says that they find it hard to exceed
_MILD = {"spending_output": -0.1}
_claim, _reproduced = partial(Claim, PAPER), partial(reproduced, PAPER)


def claims(job: Job) -> list[Claim]:
    responses, scenarios = job.results("responses"), job.results("scenarios")
    on_posterior = [
        _estimates(Estimate(job.root).draws()),
        *_premium(job),
        *_sources(responses, scenarios, job.results("history")),
        *_policy(scenarios),
        _accuracy(responses.read("pricing_errors", 2)),
    ]
    if responses.summary()["own_observables"]:
        on_posterior = [replace(each, ours="not estimated on US data", holds=None) for each in on_posterior]
    return [*on_posterior, *_at_its_mode(responses, scenarios)]


def _estimates(draws: pd.DataFrame) -> Claim:
    theirs = pd.DataFrame(published.POSTERIOR, ["mean", "low", "high"]).T
    draws, theirs = draws.align(theirs.T, join="inner", axis="columns")
    apart = (draws.quantile(0.05) > theirs.loc["high"]) | (draws.quantile(0.95) < theirs.loc["low"])
    ours = f"{(~apart).sum()} of {len(apart)} overlap" + (f"; not {listed(apart.index[apart])}" if apart.any() else "")
    holds = tally((~apart).sum(), len(apart)) if len(apart) else None
    return _claim("The posterior (Table 2)", f"{len(published.POSTERIOR)} intervals", ours, holds, "intervals overlap")


def _premium(job: Job) -> Iterator[Claim]:
    moments = 100 * job.results("responses").read("moments", 2)
    mean, sd = moments.loc["mean", "premium"], moments.loc["sd", "premium"]
    if "premium" not in job.left_out:  # which has more draws
        mean, sd = (pd.Series(job.results("premium").summary()[key]) for key in ("premium_bp", "volatility_bp"))
    for what, theirs, ours in (
        ("The mean premium", published.PREMIUM_BP, mean),
        ("Its standard deviation", 100 * published.MOMENTS["sd", "premium"][1], sd),
    ):
        inside = bool(ours["q05"] <= theirs <= ours["q95"])
        yield _claim(what, f"{theirs:.0f} bp", interval(ours, ".1f", " bp"), inside, "theirs is in our band")
    yield _claim(
        "The premium exceeds that of standard models",
        f"above {_STANDARD_MODELS_BP} bp",
        interval(mean, ".1f", " bp"),
        bool(mean["q05"] > _STANDARD_MODELS_BP),
        "our whole band is",
    )


def _sources(responses: Results, scenarios: Results, history: Results) -> Iterator[Claim]:
    shares = responses.read("variance_shares", 3).xs(FILTERED)["mean"]
    for variable in ("output", "marginal_utility", "log_bond_price", "inflation"):
        shocks = ["technology", "markup" if variable == "inflation" else "spending"]
        theirs = pd.Series(published.VARIANCE_SHARES[variable], published.VARIANCE_SOURCES)[shocks].sum()
        what, ours = (
            f"{_shocks(shocks)} explain most of the {label(variable)} variance",
            shares[variable][shocks].sum(),
        )
        yield _claim(what, f"{theirs:.0f}%", f"{ours:.0f}%", bool(ours > 50), "over half")

    impact = responses.read("impulse_responses", 3).groupby(["shock", "variable"])["median"].first()
    moves = {s: (impact[s, "marginal_utility"], impact[s, "log_bond_price"]) for s in ("technology", "spending")}
    yield _claim(
        f"{_shocks(list(moves))} move marginal utility and the bond price",
        "in opposite directions",
        "; ".join(f"{shock}: {utility:+.2f}% and {price:+.2f}%" for shock, (utility, price) in moves.items()),
        tally(sum(utility * price < 0 for utility, price in moves.values()), len(moves)),
        "signs on impact",
    )
    by_shock = scenarios.read("by_shock", 2).xs("with", level="stabilisers")["median"][list(SHOCKS)]
    movement = history.read("premium_shares", 2).xs("premium").drop(NO_SHOCKS)["median"]
    for what, theirs, parts, unit in (
        ("The main sources of the mean premium", ["technology", "spending"], by_shock, " bp"),
        ("The main sources of its movement (Figure 5)", ["technology", "spending", "markup"], movement, "%"),
    ):
        largest = parts.nlargest(len(theirs))
        ours = listed(f"{label(str(shock))} ({size:.0f}{unit})" for shock, size in largest.items())
        holds = tally(largest.index.isin(theirs).sum(), len(theirs))
        yield _claim(what, listed(map(label, theirs)), ours, holds, "they are our largest")


def _shocks(names: list[str]) -> str:
    return f"{listed(map(label, names)).capitalize()} shocks"


def _policy(scenarios: Results) -> Iterator[Claim]:
    table, numbers = scenarios.read("scenarios", 2), _numbers(scenarios)
    theirs = {
        _key(changes): dict(zip(published.SCENARIO_STATISTICS, row, strict=False))
        for changes, row in published.SCENARIOS
    }
    procyclical = {"spending_output": -0.2}
    for what, statistic, before, after in (
        ("Procyclical spending raises the premium, in bp", "premium_bp", {}, procyclical),
        ("It raises the sd of output", "output_sd", {}, procyclical),
        ("It raises the sd of inflation", "inflation_sd", {}, procyclical),
        ("Stronger habit raises the premium further", "premium_bp", procyclical, procyclical | {"habit": 0.88}),
        ("Offsetting it on output raises the premium", "premium_bp", _MILD, _MILD | {"rate_output": 5.4}),
        ("Offsetting it on inflation raises the premium", "premium_bp", _MILD, _MILD | {"rate_inflation": 2.83}),
    ):
        keys, change = (_key(before), _key(after)), "from {:.3g} to {:.3g}".format
        ours = [table["median"][numbers[key], statistic] if key in numbers else np.nan for key in keys]
        rises = _rises(ours[1] - ours[0])
        shown = "the scenario was not run, or is unstable" if rises is None else change(*ours)
        yield _claim(what, change(*(theirs[key][statistic] for key in keys)), shown, rises, "our median rises")

    effects = scenarios.read("by_shock", 2).xs("effect", level="stabilisers")
    for shock, sign in ({"all": -1} | published.STABILISER_SIGNS).items():
        what = "Automatic stabilisers and the premium" + ("" if shock == "all" else f" due to {label(shock)} shocks")
        effect, direction = effects.loc[shock], "raise it" if sign > 0 else "lower it"
        holds = _rises(sign * effect["median"])
        shown = "no draw is stable without them" if holds is None else interval(effect, "+z.1f", " bp")
        yield _claim(what, direction, shown, holds, "sign of our median")


def _rises(change: float) -> Holds:
    return None if np.isnan(change) else bool(change > 0)


def _key(changes: Mapping[str, float]) -> frozenset[tuple[str, float]]:
    return frozenset(changes.items())


def _numbers(scenarios: Results) -> dict[frozenset[tuple[str, float]], int]:
    """Of the scenarios that were run, by what they change."""
    return {_key(each["changes"]): number for number, each in enumerate(scenarios.summary()["scenarios"])}


def _accuracy(errors: pd.DataFrame) -> Claim:
    ours = errors["median"].xs("mean_absolute", level=1)
    theirs = pd.Series({order: row[0] for order, row in published.PRICING_ERRORS.items()})
    shown = (f"{each[2]:.2g}% and {each[3]:.2g}%" for each in (theirs, ours))
    what = "Pricing errors are small at second and third order"
    return _claim(what, next(shown), next(shown), tally((ours <= theirs).sum(), 2), "ours are no larger")


def _at_its_mode(responses: Results, scenarios: Results) -> Iterator[Claim]:
    moments = responses.read("moments", 2)["published_mode"]
    premium = published.PREMIUM_BP, 100 * moments["mean", "premium"]
    yield _reproduced("At its mode: the mean premium, in bp", {"premium": premium})

    pairs = {
        f"the {statistic.replace('_', ' ')} of {label(name)}": (row[1], moments[statistic, name])
        for (statistic, name), row in published.MOMENTS.items()
    }
    yield _reproduced("At its mode: the model's moments (Table 3)", pairs, 0.02)

    shares = responses.read("variance_shares", 3).xs(FILTERED)["published_mode"]
    pairs = {
        f"{label(shock)} in {label(name)}": (share, shares[name, shock])
        for name, row in published.VARIANCE_SHARES.items()
        for shock, share in zip(published.VARIANCE_SOURCES, row, strict=True)
    }
    yield _reproduced("At its mode: variance shares, in percent (Table 4)", pairs, 1)

    table, numbers = scenarios.read("scenarios", 2)["published_mode"], _numbers(scenarios)
    names = [each["name"] for each in scenarios.summary()["scenarios"]]
    pairs = {
        f"{statistic.replace('_', ' ')} in “{names[number]}”": (value, table[number, statistic])
        for changes, row in published.SCENARIOS
        if (number := numbers.get(_key(changes))) is not None
        for statistic, value in zip(published.SCENARIO_STATISTICS, row, strict=False)
    }
    yield _reproduced("At its mode: the policy experiments (Tables 5 and 6)", pairs)

    errors = responses.read("pricing_errors", 2)["published_mode"]
    pairs = {f"order {k}": (row[0], errors[k, "mean_absolute"]) for k, row in published.PRICING_ERRORS.items()}
    yield _reproduced("At its mode: mean absolute pricing errors, in percent (Table 7)", pairs)
