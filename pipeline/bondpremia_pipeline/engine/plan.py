"""All stages in running order, and which of them a run needs."""

from collections.abc import Iterable, Sequence

from bondpremia.errors import unknown_name
from bondpremia_pipeline import data
from bondpremia_pipeline.data.catalogue import Wanted
from bondpremia_pipeline.engine.analysis import Analysis, Stage, analyses, no_files
from bondpremia_pipeline.models import is_dynare
from bondpremia_pipeline.settings.schema import Settings
from bondpremia_pipeline.settings.shared import SharedSettings
from bondpremia_pipeline.store import paths

_BEFORE_REPORT = (*data.STAGES, *(stage for analysis in analyses().values() for stage in analysis.stages))
REPORT = Stage(
    "report",
    "bondpremia_pipeline.report.stage",
    tuple(key for key in Settings.model_fields if key != "compute"),
    tuple(output for stage in _BEFORE_REPORT for output in stage.outputs),
    (paths.PAGE, paths.FIGURES, paths.TABLES, paths.METRICS, paths.HEADLINE, *paths.PLOT_AXES),
    loads=tuple(module for analysis in analyses().values() for module in analysis.chapters.values()),
    can_use=no_files,
)
STAGES = {stage.name: stage for stage in (*_BEFORE_REPORT, REPORT)}


def stage_named(name: str) -> Stage:
    if name not in STAGES:
        raise unknown_name("stage", name, STAGES)
    return STAGES[name]


def chosen_analyses(settings: SharedSettings) -> list[Analysis]:
    """Those that the setting `analyses` picks, with those that they build on."""
    picked = settings.analyses or ("model" if is_dynare(settings.model) else None)
    if picked is None or picked == "model":
        usual = {name: analysis for name, analysis in analyses().items() if analysis.by_default(settings)}
        names = {name for name, analysis in usual.items() if picked is None or analysis.concerns_model(settings)}
    else:
        names = set(analyses() if picked == "all" else picked)
    for name, analysis in reversed(analyses().items()):
        if name in names:
            names.update(analysis.builds_on)
    return [analysis for name, analysis in analyses().items() if name in names]


def planned(settings: SharedSettings, names: Sequence[str] = ()) -> list[Stage]:
    """The named stages and all that they need, in running order. No names means the report."""
    wanted = {stage_named(name).name for name in names or [REPORT.name]}
    if REPORT.name in wanted:
        wanted |= {stage.name for analysis in chosen_analyses(settings) for stage in analysis.stages}
    return _with_inputs(STAGES[name] for name in wanted)


def _with_inputs(stages: Iterable[Stage]) -> list[Stage]:
    """And those that make their inputs, in running order. The report takes whatever there is."""
    wanted, needed = {stage.name for stage in stages}, set[str]()
    for stage in reversed(_BEFORE_REPORT):
        if stage.name in wanted or needed.intersection(stage.outputs):
            wanted.add(stage.name)
            needed.update(stage.inputs)
    return [stage for stage in STAGES.values() if stage.name in wanted]


def in_two_lines(plan: list[Stage]) -> tuple[list[Stage], list[Stage], list[Stage]]:
    """Stages to run first, and two lines that can then run at once: the model's, and the rest but for the report."""
    of_model = _with_inputs(stage for stage in plan if stage is not REPORT and paths.MODEL in stage.inputs)
    apart = [stage for stage in plan if stage is not REPORT and stage not in of_model and stage.name != "model"]
    # The model's mistakes are named before any long work begins.
    first = [stage for stage in _with_inputs([*apart, STAGES["model"]]) if stage in plan and stage not in apart]
    return first, [stage for stage in of_model if stage not in first], apart


def wanted_files(settings: SharedSettings, names: Sequence[str] = ()) -> Wanted:
    """What the stages of a run ask of a source. A stage that is named also gets all that can go into its outputs."""
    if list(names) == ["fetch"]:  # on its own, it prepares a whole run
        return wanted_files(settings)
    plan = planned(settings, names)
    needed = {name for stage in plan for name in stage.needs(settings)}
    usable = {name for stage in plan if stage.can_use for name in stage.can_use(settings)}
    read = [path for stage in plan if stage.can_use is None for path in stage.inputs]
    for path in (*read, *(path for name in names for path in STAGES[name].outputs)):
        usable.update(data.files_behind(path, settings))
    return Wanted(frozenset(needed), frozenset(usable - needed))
