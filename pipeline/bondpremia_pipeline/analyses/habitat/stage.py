"""Stage `habitat`: the preferred-habitat model, its policy regimes and its fit. docs/habitat.md lists its files."""

import logging
import warnings
from concurrent.futures import Future
from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd

from bondpremia.errors import BondpremiaError, BondpremiaWarning, InputError, SolutionError
from bondpremia.models.habitat.calibration import Calibration, calibrate
from bondpremia.models.habitat.equilibrium import Equilibrium
from bondpremia.models.habitat.extensions import premium_examples
from bondpremia.models.habitat.fit import FitStudy, Targets, fit_study, targets
from bondpremia.models.habitat.propositions.dynamics import reversal_years
from bondpremia.models.habitat.propositions.table import check_propositions
from bondpremia.models.habitat.regimes import Regime, benchmark, compare_regimes
from bondpremia.models.habitat.simulation import simulated_slopes
from bondpremia.models.habitat.slopes import regression_slopes
from bondpremia.models.habitat.solve import solve
from bondpremia.parallel import submit
from bondpremia.regressions import yield_history
from bondpremia_pipeline.analyses.habitat.settings import HabitatSettings
from bondpremia_pipeline.analyses.regressions.settings import RegressionsSettings
from bondpremia_pipeline.analyses.regressions.stored import DATA, by_maturity, load_data_slopes
from bondpremia_pipeline.engine.job import Job
from bondpremia_pipeline.store.processed import load_surprises, load_yield_curve

log = logging.getLogger(__name__)

MATURITIES = range(2, 21)
CHECKED_MATURITIES = (2, 10, 20)
FITTED_MATURITIES = (2, 3, 5, 7, 10, 15, 20)
YEARS = np.linspace(0, 20, 81)


def run(job: Job) -> None:
    results = job.new_results("habitat")
    settings, cases = job.section(HabitatSettings), _cases(job)
    rigid, general = cases["rigid"].calibration, cases["general"].calibration
    data = _targets(job)
    study = None if isinstance(data, str) else submit(job.executor, _fit_or_why_not, rigid, settings.fit, data)

    regimes = compare_regimes(
        rigid, general, settings.peg_share, settings.rate_cost, settings.qe_cost, settings.evaluations, job.executor
    )
    solved = cases | {key: regime.equilibrium for key, regime in regimes.items() if not isinstance(regime.result, str)}
    checks = {
        key: submit(
            job.executor, simulated_slopes, found, CHECKED_MATURITIES, settings.simulated_years, job.settings.seed
        )
        for key, found in solved.items()
    }
    responses = {
        (case, shock): found.responses(shock, YEARS) for case, found in cases.items() for shock in found.shocks
    }
    tables = {
        "responses": pd.concat(responses, names=["case", "shock"]),
        "losses": pd.DataFrame({case: _loss(found) for case, found in cases.items()}).T.rename_axis("case"),
        "regimes": pd.DataFrame([_row(regime) for regime in regimes.values()], pd.Index(regimes, name="regime")),
        "slopes": pd.concat(
            {key: regression_slopes(found, MATURITIES) for key, found in solved.items()}, names=["regime"]
        ),
        "simulated": pd.concat({key: check.result() for key, check in checks.items()}, names=["regime"]),
        "propositions": check_propositions(rigid, general, regimes, settings.first_best_premium).rename_axis("row"),
    }
    # Where this has no answer, the table of propositions says why.
    with suppress(BondpremiaError):
        rules = premium_examples(benchmark(rigid), settings.first_best_premium)
        tables["premia"] = pd.DataFrame([vars(rule) for rule in rules.values()], pd.Index(rules, name="shape"))
    fit, fit_tables = _fit_results(data, study)
    for name, table in (tables | fit_tables).items():
        results.write(name, table)
    summary = {
        "parameters": {case: found.calibration.values() for case, found in cases.items()},
        "determinate": cases["rigid"].determinate,
        "reversal_years": reversal_years(cases["rigid"]),
        "has_premia": "premia" in tables,
        "fit": fit,
    }
    results.write_summary(summary)
    if failed := sum(isinstance(regime.result, str) for regime in regimes.values()):
        log.warning(f"{failed} of {len(regimes)} policy regimes have no usable equilibrium. The report says why.")


def _cases(job: Job) -> dict[str, Equilibrium]:
    cases = {}
    for case in ("rigid", "general"):
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", BondpremiaWarning)  # what the rigid case leaves unused, the other uses
            p = calibrate(case, job.section(HabitatSettings).parameters)
        try:
            cases[case] = solve(p)
        except SolutionError as error:
            raise SolutionError(f"The habitat model, {case} case: {error} The setting is habitat.parameters.") from None
    return cases


def _loss(found: Equilibrium) -> dict[str, float]:
    loss = found.loss()
    return {"total": loss.total, **vars(loss)}


def _row(regime: Regime) -> dict[str, Any]:
    names = {"setting": regime.setting, "policy": regime.policy}
    if isinstance(regime.result, str):
        return names | {"failure": regime.result}
    found = regime.equilibrium
    rules = {
        f"{tool}_on_{state}": loading
        for tool, row in (("rate", found.variables.short_rate), ("qe", found.variables.qe))
        for state, loading in zip(found.states, row, strict=True)
        if not state.endswith("_shock")
    }
    status = {"failure": "", "converged": regime.result.converged, "determinate": found.determinate}
    return names | status | {"slowest_decay": np.linalg.eigvals(found.decay).real.min()} | _loss(found) | rules


def _targets(job: Job) -> Targets | str:
    """The data's slopes on the sample and surprises of the stage `regressions`, or why there are none."""
    if not job.section(HabitatSettings).fit:
        return "The setting habitat.fit names no parameter."
    stored, yields = load_data_slopes(job), load_yield_curve(job.root)
    if stored is None or yields is None:
        return str(job.results(DATA).why_skipped())
    if not stored.summary["daily"]:
        return "The fit needs daily yields."
    usable = list(by_maturity(stored.slopes, "forward", 90).index)
    spread = [n for n in FITTED_MATURITIES if n in usable]
    name, sample = stored.summary["surprises"].get("name"), job.section(RegressionsSettings)
    try:
        history = yield_history(yields, sample.start, sample.end)
        return targets(history, spread if len(spread) > 3 else usable, name and load_surprises(job.root, name))
    except InputError as error:
        return str(error)


def _fit_or_why_not(p: Calibration, names: list[str], data: Targets) -> FitStudy | str:
    try:
        return fit_study(p, names, data)
    except BondpremiaError as error:
        return str(error)


def _fit_results(
    data: Targets | str, pending: Future[FitStudy | str] | None
) -> tuple[dict[str, Any], dict[str, pd.DataFrame]]:
    study = data if pending is None else pending.result()
    if not (isinstance(study, FitStudy) and isinstance(data, Targets)):
        log.info(f"The habitat model is not fitted to data. {study}")
        return {"skipped": study}, {}
    fits = {"all": study.full} | ({"identified": study.identified} if study.identified else {})
    shown = study.identified or study.full
    summary: dict[str, Any] = {
        name: {"distance": fit.distance, "p_value": fit.p_value, "converged": fit.converged}
        for name, fit in fits.items()
    }
    tables = {
        "fit_estimates": pd.concat({name: fit.estimates for name, fit in fits.items()}, names=["fit"]),
        "fit_targets": data.slopes.assign(model=shown.slopes),
        "fit_slopes": regression_slopes(shown.equilibrium, MATURITIES),
        "fit_further": study.further,
    }
    return summary | {"reversal_years": reversal_years(shown.equilibrium)}, tables
