"""The stages, and what each depends on. `bondpremia run` follows this table, and dvc.yaml is generated from it."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from bondpremia.errors import unknown_name
from bondpremia.imports import source_files
from bondpremia_pipeline.settings.schema import Settings
from bondpremia_pipeline.settings.section import Section


@dataclass(frozen=True)
class Stage:
    """Runs `stages/<name>.py`. `settings` are keys of params.yaml; paths are relative to the working folder."""

    name: str
    settings: tuple[str, ...]
    inputs: tuple[str, ...]
    outputs: tuple[str, ...]
    always: bool = False  # it looks outside the working folder, so only running it tells whether anything changed

    @property
    def module(self) -> str:
        package = Path(__file__).parents[1]
        special = {"report": "report/stage", "regressions": "*/*/data_stage", "model": "*/estimation/model_stage"}
        special["model_regressions"] = "*/regressions/model_stage"
        patterns = special.get(self.name), f"data/{self.name}", f"*/{self.name}/stage", f"*/*/{self.name}_stage"
        path = next(path for pattern in patterns for path in package.glob(f"{pattern}.py"))
        return ".".join(path.relative_to(package.parent).with_suffix("").parts)

    @property
    def sections(self) -> list[type[Section]]:
        defaults = (Settings.model_fields[key.partition(".")[0]].default for key in self.settings)
        return [type(default) for default in defaults if isinstance(default, Section)]

    def sources(self) -> list[Path]:
        """Its code. config.py imports every section of the settings, of which only the stage's own count."""
        modules = [self.module, *(section.__module__ for section in self.sections)]
        code = source_files(*modules, without=["bondpremia_pipeline.settings.schema"])
        return code + [
            path for file in code if file.name == "rendering.py" for path in sorted(file.parent.glob("templates/*"))
        ]


OBSERVABLES = ("data/processed/observables.csv", "data/processed/observables.json")
MOMENT_SERIES, VARIANTS = "data/processed/moment_series.csv", "data/processed/variants"
YIELDS, MODEL = "data/processed/yields", "data/processed/model.json"
MODE, METROPOLIS, NUTS = "data/posterior/mode.json", "data/posterior/metropolis.nc", "data/posterior/nuts.nc"

_PROBLEM = (MODEL, OBSERVABLES[0])
_ESTIMATE = (*_PROBLEM, MODE, NUTS)


def results(stage: str) -> str:
    return f"data/results/{stage}"


def _analysis(name: str, settings: tuple[str, ...], *inputs: str) -> Stage:
    return Stage(name, settings, inputs, (results(name),))


_BEFORE_REPORT = (
    Stage("fetch", ("data", "model"), (), ("data/raw",), always=True),
    Stage(
        "observables",
        ("data.per_capita", "data.ratios", "data.missing_quarters", "sample", "tax_observable", "model"),
        ("data/raw",),
        (*OBSERVABLES, MOMENT_SERIES, VARIANTS),
    ),
    Stage("yields", ("data.surprises_column",), ("data/raw",), (YIELDS,)),
    Stage(
        "model",
        ("model", "pricing", "tax_observable", "priors", "fixed", "measurement_error"),
        (OBSERVABLES[0],),
        (MODEL,),
        always=True,
    ),
    Stage("mode", ("mode", "seed"), _PROBLEM, (MODE,)),
    Stage("metropolis", ("metropolis", "seed"), (*_PROBLEM, MODE), (METROPOLIS,)),
    Stage("nuts", ("nuts", "seed"), (*_PROBLEM, MODE), (NUTS,)),
    _analysis("premium", ("premium",), *_ESTIMATE),
    _analysis("regressions", ("regressions",), YIELDS),
    _analysis("model_regressions", ("regressions", "seed"), *_ESTIMATE, results("regressions")),
    _analysis("responses", ("results", "seed"), *_ESTIMATE, OBSERVABLES[1], MOMENT_SERIES),
    _analysis("scenarios", ("results",), *_ESTIMATE),
    _analysis("history", ("results", "seed"), *_ESTIMATE, YIELDS),
    _analysis("premium_gap", ("mode", "seed"), *_PROBLEM, MODE, VARIANTS),
    _analysis("evidence", ("diagnostics", "mode", "seed"), *_ESTIMATE),
    _analysis("checks", ("diagnostics", "seed"), *_ESTIMATE, MOMENT_SERIES),
    _analysis("recovery", ("diagnostics", "seed"), *_PROBLEM, MODE),
    _analysis("habitat", ("habitat", "regressions", "seed"), YIELDS, results("regressions")),
    _analysis("crunch", ("crunch",)),
    _analysis("ladder", ("ladder",)),
)
_REPORT = Stage(
    "report",
    tuple(key for key in Settings.model_fields if key != "compute"),
    tuple(output for stage in _BEFORE_REPORT for output in stage.outputs),
    ("reports/index.html", "reports/figures", "reports/tables", "reports/metrics.json"),
)
STAGES = {stage.name: stage for stage in (*_BEFORE_REPORT, _REPORT)}


def stage_named(name: str) -> Stage:
    if name not in STAGES:
        raise unknown_name("stage", name, STAGES)
    return STAGES[name]


def with_prerequisites(names: Sequence[str]) -> list[Stage]:
    """The named stages and all that they need, in running order. No names means every stage."""
    wanted = {stage_named(name) for name in names or STAGES}
    for stage in reversed(STAGES.values()):
        if any(output in other.inputs for other in wanted for output in stage.outputs):
            wanted.add(stage)
    return [stage for stage in STAGES.values() if stage in wanted]
