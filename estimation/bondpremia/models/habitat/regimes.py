"""The policy regimes that the paper compares, each solved once."""

from collections.abc import Callable
from concurrent.futures import Executor, Future
from dataclasses import dataclass, replace
from functools import partial

from bondpremia.errors import BondpremiaError, SolutionError
from bondpremia.models.habitat import policy
from bondpremia.models.habitat.calibration import CASES, Calibration
from bondpremia.models.habitat.commitment import Commitment, commit
from bondpremia.models.habitat.equilibrium import Equilibrium
from bondpremia.models.habitat.extensions import beyond_separation, committed_separation, optimal_separation
from bondpremia.models.habitat.search import EVALUATIONS, Optimum
from bondpremia.models.habitat.solve import solve
from bondpremia.parallel import submit

type _Found = Equilibrium | Optimum | Commitment

PEG_SHARE = 0.25


@dataclass(frozen=True)
class Regime:
    """A policy in a setting. If it has no equilibrium, `result` is the message that says why."""

    setting: str
    policy: str
    result: Optimum | str

    @property
    def equilibrium(self) -> Equilibrium:
        if isinstance(self.result, str):
            raise SolutionError(self.result)
        return self.result.equilibrium


def benchmark(p: Calibration) -> Calibration:
    """The economy of the paper's policy results: no steady wealth, free tools and a plain Taylor rule."""
    return replace(policy.taylor_only(p), household_wealth=0.0, rate_cost=0.0, qe_cost=0.0, rate_target=0.0)


def compare_regimes(
    rigid: Calibration,
    general: Calibration,
    peg_share: float = PEG_SHARE,
    rate_cost: float = 0.5,
    qe_cost: float = 0.05,
    evaluations: int = EVALUATIONS,
    executor: Executor | None = None,
) -> dict[str, Regime]:
    """Every regime by a short key. Losses are comparable within a setting."""
    free = benchmark(rigid)
    peg = policy.pegged(free, peg_share)
    costly_rate, costly_qe = replace(free, rate_cost=rate_cost), replace(peg, qe_cost=qe_cost)
    costly_both = replace(costly_rate, qe_cost=qe_cost)
    demand = replace(free, factors=CASES["demand"].factors)
    searches: list[tuple[str, dict[str, str], Future[list[Optimum] | str]]] = []

    def search(setting: str, names: dict[str, str], find: Callable[..., _Found], *arguments: object) -> None:
        searches.append((setting, names, submit(executor, _optima_or_why_not, find, *arguments)))

    def add(key: str, setting: str, name: str, find: Callable[..., _Found], *arguments: object) -> None:
        search(setting, {key: name}, find, *arguments)

    add("taylor", "Free tools", "Taylor rule", solve, free)
    add("gap_closing_rate", "Free tools", "gap-closing short rate", policy.gap_closing_short_rate, free)
    # This search is cheap and Proposition 6 rests on it, so it always has the full budget.
    add("optimal_rate", "Free tools", "optimal short rate", policy.optimal_short_rate, free)
    add("separation", "Free tools", "separation", solve, policy.separated(free))
    add("peg", "Peg", "no QE", solve, peg)
    add("peg_absorbing", "Peg", "QE absorbs borrowing", solve, replace(peg, absorbed_borrowing=1.0))
    add("gap_closing_qe", "Peg", "gap-closing QE", policy.gap_closing_qe, peg)
    add("optimal_qe", "Peg", "optimal QE", policy.optimal_qe, peg)
    best_rate = partial(policy.optimal_short_rate, evaluations=evaluations)
    best_pair = partial(policy.optimal_joint_rule, evaluations=evaluations)
    for key, setting, p, tools, simple in (
        ("costly_rate", "Costly short rate", costly_rate, ("short_rate",), best_rate),
        ("costly_qe", "Peg, costly QE", costly_qe, ("qe",), policy.optimal_qe),
        ("costly_both", "Both tools costly", costly_both, ("short_rate", "qe"), best_pair),
    ):
        add(f"{key}_simple", setting, "best simple rule", simple, p)
        stages = {f"{key}_stage_one": "commitment, stage 1", f"{key}_stage_two": "commitment, stage 2"}
        search(setting, stages, commit, p, tools, evaluations)
    add("demand_rate", "Bond-demand shocks", "optimal short rate", policy.optimal_short_rate, demand, evaluations)
    add("demand_separation", "Bond-demand shocks", "separation", optimal_separation, demand)
    for key, setting, on in (
        ("push", "All shocks, no cost channel", 0.0),
        ("channel", "All shocks, cost channel", 1.0),
    ):
        p = replace(benchmark(general), cost_channel=on)
        add(f"{key}_rate", setting, "optimal short rate", policy.optimal_short_rate, p, evaluations)
        add(f"{key}_separation", setting, "separation", optimal_separation, p)
        add(f"{key}_joint", setting, "best joint rule", beyond_separation, p, evaluations)
        if not on:
            add(f"{key}_commitment", setting, "separation with commitment", committed_separation, p)

    regimes = {}
    for setting, names, running in searches:
        found = running.result()
        for k, (key, name) in enumerate(names.items()):
            regimes[key] = Regime(setting, name, found if isinstance(found, str) else found[k])
    return regimes


def _optima_or_why_not(find: Callable[..., _Found], *arguments: object) -> list[Optimum] | str:
    """A commitment gives two, one for each stage."""
    try:
        found = find(*arguments)
    except BondpremiaError as error:
        return str(error)
    if isinstance(found, Commitment):
        return [Optimum(found.stage_one), found.stage_two]
    return [found if isinstance(found, Optimum) else Optimum(found)]
