"""Claims of the paper's section 7: other shocks, premia in the first best, and Fama-Bliss coefficients."""

from collections.abc import Iterator
from dataclasses import replace

from bondpremia.errors import InputError
from bondpremia.models.habitat.equilibrium import Equilibrium
from bondpremia.models.habitat.extensions import optimal_separation, premium_examples, replication_error
from bondpremia.models.habitat.policy import gap_closing_qe, pegged
from bondpremia.models.habitat.propositions.verdicts import Case, Economies, claim, no_loss, shown, tidy
from bondpremia.models.habitat.slopes import fama_bliss_slopes

_CHANNELS = (("push", "without the cost channel"), ("channel", "with it"))


def _require_cost_push(given: Economies) -> None:
    if not given.general.cost_push_sd:
        raise InputError("This calibration has no cost-push shocks. Set cost_push_sd (s_u) above 0.")


@claim("Section 7", "With shocks to bond demand, separation is still first best and the short rate still tracks v.")
def demand_risk(given: Economies) -> Iterator[Case]:
    found = given["demand_separation"]
    loss, alone = found.loss().total, given["demand_rate"].loss().total
    on_rate, on_demand = found.variables.short_rate[:2]
    evidence = (
        f"loss {shown(loss)}, against {shown(alone)} for the short rate alone; "
        f"i loads {tidy(on_rate)} on v and {tidy(on_demand)} on demand"
    )
    yield Case(bool(no_loss(loss) and abs(on_rate - 1) + abs(on_demand) < 1e-8), evidence)


@claim("Section 7", "With cost-push shocks and no cost channel, separation removes dispersion but not all loss.")
def cost_push(given: Economies) -> Iterator[Case]:
    _require_cost_push(given)
    found = given["push_separation"]
    wealthy = optimal_separation(replace(found.calibration, household_wealth=1.0))
    for condition, loss in (("with B = 0", found.loss()), ("with B = 1", wealthy.loss())):
        evidence = f"dispersion costs {shown(loss.dispersion)} of a total of {shown(loss.total)}"
        yield Case(no_loss(loss.dispersion) and not no_loss(loss.total), evidence, condition)


@claim("Section 7", "Any path of output and inflation can be had without premia, by moving the short rate instead.")
def replication(given: Economies) -> Iterator[Case]:
    for key, condition in _CHANNELS:
        error = replication_error(given[f"{key}_rate"])
        yield Case(error < 1e-9, f"the largest error in the Euler and Phillips equations is {tidy(error)}", condition)


@claim("Section 7", "With cost-push shocks, no rule for both tools does better than separation.")
def separation_is_best(given: Economies) -> Iterator[Case]:
    _require_cost_push(given)
    joint, plan = (given[key].loss().total for key in ("push_joint", "push_commitment"))
    evidence = f"separation has loss {shown(plan)}, and the best joint rule found {shown(joint)}"
    yield Case(plan <= joint, evidence, "if the short rate may depend on history and there is no cost channel")
    for key, channel in _CHANNELS:
        condition = f"among simple rules {channel}"
        joint, separate = (given[f"{key}_{rule}"].loss().total for rule in ("joint", "separation"))
        beaten = joint < separate * (1 - 1e-6)
        outcome = not beaten if beaten or given.converged(f"{key}_joint") else None
        yield Case(outcome, f"a joint rule has loss {shown(joint)}, and separation {shown(separate)}", condition)


@claim("Section 7", "If the first best has premia, separation attains it, with the short rate lowered by their mean.")
def first_best_premia(given: Economies) -> Iterator[Case]:
    for shape, rule in premium_examples(given.rigid, given.ten_year_premium).items():
        evidence = f"loss {shown(rule.loss)} with i = v {100 * rule.rate_intercept:+.2f} points"
        yield Case(no_loss(rule.loss) and rule.largest_miss < 1e-10, evidence, f"for premia {shape}")


def _ten_year_slope(found: Equilibrium) -> float:
    return fama_bliss_slopes(found, 10).item()


@claim("Section 7.1", "Fama-Bliss coefficients are positive when the bank uses the short rate alone.")
def positive_slopes(given: Economies) -> Iterator[Case]:
    for key, condition in (("optimal_rate", "under the optimal rule"), ("taylor", "under the Taylor rule")):
        slope = _ten_year_slope(given[key])
        yield Case(slope > 0, f"{slope:.3g} at ten years", condition)


@claim("Section 7.1", "They are zero when QE stabilises premia.")
def zero_slopes(given: Economies) -> Iterator[Case]:
    slope = _ten_year_slope(given["separation"])
    yield Case(abs(slope) < 1e-8, f"under separation the coefficient at ten years is {tidy(slope)}")


@claim("Section 7.1", "They are larger when QE stabilises output than under the optimal short rate.")
def larger_slopes(given: Economies) -> Iterator[Case]:
    conventional = _ten_year_slope(given["optimal_rate"])
    for share in sorted({0.1, given["peg"].calibration.rate_target, 0.75}):
        found = gap_closing_qe(pegged(given.rigid, share))
        slope = _ten_year_slope(found)
        condition = f"for a peg of {share:g} v, where M_v = {found.pricing[0, 0]:.3f}"
        yield Case(slope > conventional, f"{slope:.3g} against {conventional:.3g}", condition)


CLAIMS = (
    demand_risk,
    cost_push,
    replication,
    separation_is_best,
    first_best_premia,
    positive_slopes,
    zero_slopes,
    larger_slopes,
)
