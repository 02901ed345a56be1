"""The credit crunch: the paper's steady states, and paths for each duration with and without transfers."""

import warnings
from collections.abc import Sequence
from functools import partial
from typing import Any, NamedTuple

import pandas as pd

from bondpremia.errors import BondpremiaError, BondpremiaWarning
from bondpremia.models.crunch import published
from bondpremia.models.crunch.calibration import Calibration, calibrate
from bondpremia.models.crunch.transition import InfeasibleCrunch, Transition, shortest_tightening, transition
from bondpremia.parallel import map_chunks
from bondpremia_pipeline.analyses.crunch.settings import CrunchSettings
from bondpremia_pipeline.engine.job import Job

FACE_TIGHTENING = 80  # slow enough for all three of the paper's economies


class Case(NamedTuple):
    kind: str  # market, transfers (in the market reading) or face
    duration: float

    @property
    def name(self) -> str:
        return f"{self.kind} {self.duration:.12g}"


type Result = tuple[dict[str, Any], pd.DataFrame | None]


def run(job: Job) -> None:
    results = job.new_results("crunch")
    settings = job.section(CrunchSettings)
    cases = [
        *(Case("market", duration) for duration in sorted({*published.DURATIONS, *settings.durations})),
        *(Case("transfers", duration) for duration in (1, 3)),
        *(Case("face", duration) for duration in published.DURATIONS),
    ]
    solved = map_chunks(partial(_solve_cases, settings), cases, job.executor, size=1)
    found = dict(zip((case.name for case in cases), solved, strict=True))
    paths = {name: frame for name, (_, frame) in found.items() if frame is not None}
    results.write("paths", pd.concat(paths, names=["case"]))
    results.write_summary(
        {"settings": settings.model_dump(), "cases": {name: record for name, (record, _) in found.items()}},
    )


def _solve_cases(settings: CrunchSettings, cases: Sequence[Case]) -> list[Result]:
    results = []
    for case in cases:
        try:
            results.append((_face if case.kind == "face" else _market)(settings, case))
        except BondpremiaError as error:
            raise BondpremiaError(
                f"Credit crunch, {case.kind} case with duration {case.duration:g}. {error} "
                "In params.yaml, G is crunch.tightening, and the others go under crunch.parameters."
            ) from error
    return results


def _face(settings: CrunchSettings, case: Case) -> Result:
    """The paper's own economy, whatever the user's parameters."""
    calibration = calibrate({"duration": case.duration, "grid_points": settings.grid_points}, "face")
    path = transition(calibration, FACE_TIGHTENING)
    found = {"path": path.summary(), "shortest_tightening": shortest_tightening(calibration)}
    return _steady_states(case, calibration) | found, path.aggregates


def _market(settings: CrunchSettings, case: Case) -> Result:
    has_transfers = case.kind == "transfers"
    chosen = {k: v for k, v in settings.parameters.items() if has_transfers or k not in published.TRANSFER_TARGETS}
    chosen |= {"duration": case.duration, "tightening": settings.tightening, "grid_points": settings.grid_points}
    calibration = calibrate(chosen, transfers=has_transfers)
    record = _steady_states(case, calibration)
    if case.duration not in published.DURATIONS:
        return record | {"path": _summary_or_refusal(calibration, settings.tightening)}, None
    path = transition(calibration)
    if has_transfers:
        return record | {"path": path.summary()}, path.aggregates
    record["path"] = path.summary() | _welfare(path)
    record["path_at_published_pace"] = _summary_or_refusal(calibration, published.TIGHTENING, with_welfare=True)
    welfare = path.flow_welfare.add_prefix("welfare_")
    return record, pd.concat([path.aggregates, path.inequality, path.by_wealth, welfare], axis=1)


def _steady_states(case: Case, calibration: Calibration) -> dict[str, Any]:
    return {
        **case._asdict(),
        "parameters": calibration.parameters().to_dict(),
        **calibration.steady_states().to_dict(),
        "limit_use": calibration.old.limit_use(),
        "long_run_welfare": calibration.long_run_welfare()._asdict(),
    }


def _summary_or_refusal(calibration: Calibration, tightening: float, with_welfare: bool = False) -> dict[str, Any]:
    """A side comparison that is infeasible is reported as such, and does not stop the stage."""
    try:
        path = transition(calibration, tightening)
    except InfeasibleCrunch as refusal:
        return {"refused": str(refusal), "shortest_tightening": refusal.shortest}
    return path.summary() | (_welfare(path) if with_welfare else {})


def _welfare(path: Transition) -> dict[str, Any]:
    with warnings.catch_warnings(action="ignore", category=BondpremiaWarning):  # the report gives this warning
        return {
            "welfare": path.welfare()._asdict(),
            "first_quarter_welfare": path.flow_welfare.loc[1].to_dict(),
            "welfare_is_rough": path.welfare_is_rough,
        }
