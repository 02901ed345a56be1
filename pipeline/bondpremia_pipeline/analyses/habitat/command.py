"""`bondpremia habitat`: one equilibrium of the preferred-habitat model."""

import warnings
from enum import StrEnum
from typing import TYPE_CHECKING, Annotated, Any

import typer

from bondpremia.errors import BondpremiaWarning, InputError
from bondpremia_pipeline.cli.options import JsonOption, SetOption, assignments, print_json, print_table

if TYPE_CHECKING:
    import pandas as pd

    from bondpremia.models.habitat.calibration import Calibration
    from bondpremia.models.habitat.equilibrium import Equilibrium
    from bondpremia.models.habitat.search import Optimum

_MATURITIES = (2, 3, 5, 7, 10, 15, 20)


class Policy(StrEnum):
    GIVEN = "given"
    GAP_CLOSING_RATE = "gap-closing-rate"
    OPTIMAL_RATE = "optimal-rate"
    SEPARATION = "separation"
    JOINT = "joint"
    GAP_CLOSING_QE = "gap-closing-qe"
    OPTIMAL_QE = "optimal-qe"
    COMMITMENT = "commitment"


def habitat(
    case: Annotated[
        str,
        typer.Option(help="rigid: natural-rate shocks, no inflation. demand: adds bond demand. general: all shocks."),
    ] = "rigid",
    policy: Annotated[Policy, typer.Option(help="The rule that the parameters give, or one to derive.")] = Policy.GIVEN,
    pairs: SetOption = None,
    as_json: JsonOption = False,
) -> None:
    """Solve the preferred-habitat model of Kamdar and Ray: responses, social loss and regression slopes."""
    from bondpremia.models.habitat.calibration import calibrate

    optimum = _solve(calibrate(case, assignments(pairs)), policy)
    found = optimum.equilibrium
    if not found.determinate:
        _warn(
            f"This peg is indeterminate at risk aversion {found.calibration.risk_aversion:g}. The results are for one "
            "of many equilibria, the one in which wealth takes the smallest root. Raise f_q to make it unique."
        )
    if not optimum.converged:
        _warn("The search stopped before it converged: the optimal loss may be lower than this one.")
    if as_json:
        print_json({"case": case, "policy": policy.value, "converged": optimum.converged, **_summary(found)})
    else:
        _print(found)


def _solve(p: "Calibration", choice: Policy) -> "Optimum":
    from bondpremia.models.habitat import policy
    from bondpremia.models.habitat.commitment import commit
    from bondpremia.models.habitat.extensions import optimal_separation
    from bondpremia.models.habitat.regimes import PEG_SHARE
    from bondpremia.models.habitat.search import Optimum
    from bondpremia.models.habitat.solve import solve

    if choice is Policy.COMMITMENT:
        tools = [tool for tool, cost in (("short_rate", p.rate_cost), ("qe", p.qe_cost)) if cost]
        if not tools:
            raise InputError("Commitment uses the tools that have a cost. Set psi_i, psi_q or both above 0.")
        return commit(p, tools).stage_two
    if choice is Policy.SEPARATION and p.qe_cost:
        raise InputError("Separation needs a free balance sheet. Set psi_q to 0, or use --policy joint.")
    if choice in (Policy.GAP_CLOSING_QE, Policy.OPTIMAL_QE):
        p = policy.pegged(p, p.rate_target or PEG_SHARE)
    rules: dict[Policy, Any] = {
        Policy.GIVEN: solve,
        Policy.GAP_CLOSING_RATE: policy.gap_closing_short_rate,
        Policy.OPTIMAL_RATE: policy.optimal_short_rate,
        Policy.SEPARATION: optimal_separation,
        Policy.JOINT: policy.optimal_joint_rule,
        Policy.GAP_CLOSING_QE: policy.gap_closing_qe,
        Policy.OPTIMAL_QE: policy.optimal_qe,
    }
    found = rules[choice](p)
    return found if isinstance(found, Optimum) else Optimum(found)


def _warn(message: str) -> None:
    warnings.warn(message, BondpremiaWarning, stacklevel=2)


def _slopes(found: "Equilibrium") -> "pd.DataFrame":
    from bondpremia.models.habitat.slopes import regression_slopes

    return regression_slopes(found, _MATURITIES)


def _summary(found: "Equilibrium") -> dict[str, Any]:
    loss = found.loss()
    return {
        "determinate": found.determinate,
        "loss": loss.total,
        "loss_by_term": vars(loss),
        **_slopes(found).to_dict(),
        "impact": found.impact().to_dict(),
        "rules": _rules(found).to_dict(),
        "roots": {"real": found.roots.real, "imaginary": found.roots.imag},
        "parameters": found.calibration.values(),
    }


def _rules(found: "Equilibrium") -> "pd.DataFrame":
    import pandas as pd

    return pd.DataFrame({"short_rate": found.variables.short_rate, "qe": found.variables.qe}, list(found.states))


def _print(found: "Equilibrium") -> None:
    import pandas as pd

    loss = found.loss()
    terms = pd.DataFrame({"loss": pd.Series({**vars(loss), "total": loss.total}).round(18)})
    print_table(terms, "Social loss" if found.determinate else "Social loss in one of many equilibria")
    # Rounding shows a response that is zero as 0, not as 1e-17.
    print_table(found.impact().round(12) + 0.0, "Response on impact to a unit shock", ".4g")
    print_table(_rules(found).round(12) + 0.0, "Loadings of the tools on the state, in equilibrium", ".5g")
    print_table(_slopes(found).round(12) + 0.0, "Regression slopes by maturity, 0 and 90 days ahead", ".4f")
    print("Roots:", ", ".join(f"{root if root.imag else root.real:.4g}" for root in found.roots.round(12) + 0.0))
