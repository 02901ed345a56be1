"""The part of the habitat chapter on policy: losses, rules and regression slopes by regime."""

import pandas as pd

from bondpremia.models.habitat.propositions.verdicts import LOSS_SCALE
from bondpremia_pipeline.analyses.habitat.fit_section import REGRESSIONS
from bondpremia_pipeline.report.blocks import Block, Caution, Table, Text

TERMS = {"total": "total", "output_gap": "output gap", "inflation": "inflation", "dispersion": "dispersion"}
_CASES = {"rigid": ("Calibrated rule", "rigid case"), "general": ("Calibrated rule", "general case")}
_STATES = {"natural_rate": "v", "cost_push": "u", "bond_demand": "d", "wealth_natural_rate": "b"}
_ROUNDING = 1e-7  # with one factor a regression can fit exactly, and its standard error is rounding alone


def scaled_losses(table: pd.DataFrame) -> pd.DataFrame:
    losses = table.reindex(columns=[*TERMS, "rate_cost", "qe_cost"]).astype(float)
    losses = losses[[*TERMS]].assign(tools=losses["rate_cost"] + losses["qe_cost"])
    return (LOSS_SCALE * losses).round(10).rename(columns=TERMS | {"tools": "cost of tools"})


def policy_blocks(regimes: pd.DataFrame, premia: pd.DataFrame | None) -> list[Block]:
    failed, solved = regimes[regimes["failure"].notna()], regimes[regimes["failure"].isna()]
    blocks: list[Block] = [
        Caution(f"No result for: {'; '.join(rows['setting'] + ', ' + rows['policy'])}. {message}")
        for message, rows in failed.groupby("failure", sort=False)
    ]
    if solved.empty:
        return blocks
    remarks = {
        "search cut short": ~solved["converged"].astype(bool),
        "indeterminate": ~solved["determinate"].astype(bool),
        "explosive root": solved["slowest_decay"] < -1e-6,
    }
    marked = [", ".join(name for name, applies in remarks.items() if applies[key]) for key in solved.index]
    blocks.append(
        Table(
            "habitat_regimes",
            "Social loss under each policy, times 10,000",
            _named(scaled_losses(solved).assign(remark=marked), regimes),
            "Compare losses within a setting. Households have no steady wealth here. Separation lets QE absorb firm "
            "borrowing and leaves the economy to the short rate. Stage 1 of commitment takes the riskiness of bonds as "
            "given, and stage 2 does not. A search cut short (raise habitat.evaluations) gives an upper bound. An "
            "indeterminate peg shows one of its many equilibria. An explosive root grows more slowly than half the "
            "discount rate, so the loss is finite.",
            ".4f",
            grouped=True,
        )
    )
    simple = solved[~solved.index.str.contains("stage|commitment")]
    columns = {
        f"{tool}_on_{state}": f"{name} on {symbol}"
        for tool, name in (("rate", "i"), ("qe", "Q"))
        for state, symbol in _STATES.items()
    }
    rules = simple.reindex(columns=[*columns]).rename(columns=columns).astype(float).round(8) + 0.0
    rules.loc[simple["dispersion"] < 1e-16, ["i on b", "Q on b"]] = float("nan")
    blocks.append(
        Table(
            "habitat_rules",
            "The simple rules: loadings of the short rate i and of purchases Q, in equilibrium",
            _named(rules, regimes),
            "v is the natural rate, u the cost push, d firms' bond demand and b the dispersion of wealth, weighted by "
            "natural-rate risk and left blank where it never moves. "
            "Q leaves out the purchases that absorb firm borrowing.",
            ".4g",
            folded=True,
            grouped=True,
        )
    )
    return blocks if premia is None else [*blocks, *_premia(premia)]


def slope_table(slopes: pd.DataFrame, simulated: pd.DataFrame, regimes: pd.DataFrame, years: int) -> Table:
    ten_years = slopes.xs(10, level="maturity")[[*REGRESSIONS]].rename(columns=REGRESSIONS)
    errors = (simulated["simulated"] - simulated["closed_form"]).abs() / simulated["se"].clip(lower=_ROUNDING)
    returns = simulated[simulated.index.droplevel("regime").isin([("fama_bliss", 10)])].droplevel([1, 2])
    checks = {"Fama-Bliss, simulated": returns["simulated"], "its standard error": returns["se"]}
    table = ten_years.assign(**checks, **{"largest error": errors.groupby("regime").max()})
    return Table(
        "habitat_slopes",
        "Regression slopes at ten years under each policy, in closed form",
        _named(table, regimes),
        f"As a check, {years:,} years of daily yields are simulated under each policy and passed through the code that "
        "runs the data's regressions, at 2, 10 and 20 years. The last column is the largest difference from the closed "
        f"form, in standard errors; {(errors < 3).sum()} of all {len(errors)} are below 3. The regimes share their "
        "random draws, and short samples bias slopes on a persistent spread. Plans under commitment have no "
        "surprises. Under QE alone the Fama-Bliss slope has a pole, near which it is large and of either sign.",
        dict.fromkeys(table.columns, ".3f") | {"largest error": ".1f"},
        folded=True,
        grouped=True,
    )


def _named(table: pd.DataFrame, regimes: pd.DataFrame) -> pd.DataFrame:
    names = _CASES | {key: (row["setting"], row["policy"]) for key, row in regimes.iterrows()}
    return table.set_axis(pd.MultiIndex.from_tuples([names[key] for key in table.index], names=["setting", "policy"]))


def _premia(premia: pd.DataFrame) -> list[Block]:
    table = pd.DataFrame(
        {
            "purchases (% of output)": 100 * premia["qe"],
            "rate intercept (points)": 100 * premia["rate_intercept"],
            "largest miss (points)": 100 * premia["largest_miss"],
            "loss": LOSS_SCALE * premia["loss"],
            "loss without the intercept": LOSS_SCALE * premia["loss_without_intercept"],
        }
    )
    return [
        Text(
            "If the first best has premia, steady purchases or sales set the price of risk, and the short rate gives "
            "up the premium that households earn on average. One price of risk can only deliver premia that are "
            "proportional to each bond's risk."
        ),
        Table(
            "habitat_premia",
            "Separation when the first best has premia",
            table.rename_axis("premia"),
            "Both shapes have the ten-year premium of habitat.first_best_premium. Losses are times 10,000.",
        ),
    ]
