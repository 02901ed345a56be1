"""Claims about optimal policy: Propositions 6 to 8 and Theorem 2."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from bondpremia.models.habitat.economy import borrowing
from bondpremia.models.habitat.policy import gap_closing_short_rate, separated
from bondpremia.models.habitat.propositions.verdicts import Case, Economies, claim, no_loss, shown
from bondpremia.models.habitat.solve import solve


@claim("Proposition 6", "If all households hold one maturity, the rate that closes the gap moves no more than v.")
def gap_closing_coefficient(given: Economies) -> Iterator[Case]:
    p = replace(given.rigid, common_maturity=min(given.rigid.household_scale, 30.0))
    coefficient = gap_closing_short_rate(p).variables.short_rate[0]
    yield Case(
        bool(coefficient <= 1), f"it moves {coefficient:.4f} times as much, which is 1 + a eta_s beta_s/(sig k_v)"
    )


@claim("Proposition 6", "The optimal short rate responds to v less than the gap-closing one, and also to wealth.")
def optimal_coefficient(given: Economies) -> Iterator[Case]:
    best, closing = (given[key].variables.short_rate for key in ("optimal_rate", "gap_closing_rate"))
    evidence = f"it loads {best[0]:.4f} on v, against {closing[0]:.4f}, and {best[-1]:.3g} on wealth"
    yield Case(bool(best[0] < closing[0] and abs(best[-1]) > 1e-6), evidence)


@claim("Proposition 6", "Under it, excess returns move with the short rate if, and only if, firm borrowing does.")
def excess_returns(given: Economies) -> Iterator[Case]:
    found = given["optimal_rate"]
    rate = found.variables.short_rate[0]
    price, borrowed = found.risk_prices[0, 0] / rate, borrowing(found.calibration, found.variables)[0] / rate
    evidence = f"per unit of the short rate, the price of risk moves by {price:.3g} and borrowing by {borrowed:.3g}"
    yield Case(bool(np.sign(price) == np.sign(borrowed)), evidence)


@claim("Proposition 6", "The optimal short rate leaves both output gaps and consumption dispersion.")
def second_best(given: Economies) -> Iterator[Case]:
    loss = given["optimal_rate"].loss()
    evidence = f"the gap costs {shown(loss.output_gap)} and dispersion {shown(loss.dispersion)}"
    yield Case(not no_loss(loss.output_gap) and not no_loss(loss.dispersion), evidence)


@claim("Proposition 7", "Separation is first best: the short rate tracks v while QE absorbs firm borrowing.")
def separation(given: Economies) -> Iterator[Case]:
    sticky = replace(given.general, factors=given.rigid.factors)
    for condition, p in (
        ("with rigid prices and B = 0", given.rigid),
        ("with sticky prices and no cost channel", replace(sticky, cost_channel=0.0)),
        ("with the cost channel", replace(sticky, cost_channel=1.0)),
        ("if households hold wealth (B = 1)", replace(given.rigid, household_wealth=1.0)),
    ):
        loss = solve(separated(p)).loss().total
        yield Case(no_loss(loss), f"loss {shown(loss)}", condition)


@claim(
    "Proposition 8", "Under a peg QE can remove dispersion, or close the output gap, but each rule leaves the other."
)
def special_rules(given: Economies) -> Iterator[Case]:
    absorbing, closing = given["peg_absorbing"].loss(), given["gap_closing_qe"].loss()
    removed = no_loss(absorbing.dispersion) and no_loss(closing.output_gap)
    evidence = (
        f"the gap and dispersion cost {shown(absorbing.output_gap)} and {shown(absorbing.dispersion)} under the first "
        f"rule, and {shown(closing.output_gap)} and {shown(closing.dispersion)} under the second"
    )
    yield Case(removed and not no_loss(absorbing.output_gap) and not no_loss(closing.dispersion), evidence)


@claim("Proposition 8", "Under a peg, optimal QE narrows the output gap without closing it.")
def qe_and_output(given: Economies) -> Iterator[Case]:
    best, without = given["optimal_qe"].loss().output_gap, given["peg"].loss().output_gap
    yield Case(
        not no_loss(best) and best < without, f"the gap costs {shown(best)}, against {shown(without)} without QE"
    )


@claim("Proposition 8", "Under a peg, optimal QE lowers consumption dispersion.")
def qe_and_dispersion(given: Economies) -> Iterator[Case]:
    best, without = given["optimal_qe"].loss().dispersion, given["peg"].loss().dispersion
    yield Case(best < without, f"dispersion costs {shown(best)}, against {shown(without)} without QE")


@claim("Theorem 2", "When the tools are costly, full commitment improves on simple rules.")
def commitment(given: Economies) -> Iterator[Case]:
    for key, condition in (("rate", "for the short rate"), ("qe", "for QE under a peg"), ("both", "for both tools")):
        keys = (f"costly_{key}_stage_two", f"costly_{key}_simple")
        plan, simple = (given[name].loss().total for name in keys)
        # A search that was cut short could still win, so only the loser's search must have converged.
        settled = given.converged(keys[plan < simple])
        yield Case(plan < simple if settled else None, f"loss {shown(plan)} against {shown(simple)}", condition)


CLAIMS = (
    gap_closing_coefficient,
    optimal_coefficient,
    excess_returns,
    second_best,
    separation,
    special_rules,
    qe_and_output,
    qe_and_dispersion,
    commitment,
)
