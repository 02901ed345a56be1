"""Stage `observables`: the quarterly series that the model is estimated on, and those of the moments table."""

import logging
import warnings
from collections.abc import Sequence
from dataclasses import asdict, replace

import pandas as pd

from bondpremia.errors import BondpremiaWarning, InputError
from bondpremia.perturbation.language.slopes import slope_name
from bondpremia_pipeline.data import catalogue, observed_maturities, series
from bondpremia_pipeline.data.dynare_data import study_data
from bondpremia_pipeline.data.embedded import embedded_levels
from bondpremia_pipeline.data.own import choices
from bondpremia_pipeline.data.quarterly import filled_months, quarterly_series
from bondpremia_pipeline.data.slopes import yield_slopes
from bondpremia_pipeline.data.unusual import unusual_quarters
from bondpremia_pipeline.engine.job import Job
from bondpremia_pipeline.models.declaration import declaration
from bondpremia_pipeline.reader.checks import is_constant
from bondpremia_pipeline.reader.tables import US_OBSERVABLES, read_observables, read_yield_curve
from bondpremia_pipeline.settings.data import DEFAULT_SAMPLE
from bondpremia_pipeline.store import paths
from bondpremia_pipeline.store.files import write_frame, write_json
from bondpremia_pipeline.store.processed import UNDATED
from bondpremia_pipeline.store.snapshot import REFRESH, Snapshot, open_snapshot

log = logging.getLogger(__name__)

MIN_QUARTERS = 8
_MOMENT_SERIES = (
    *("output", "consumption", "hours", "spending", "transfers", "debt_ratio", "tax"),
    *("inflation", "short_rate", "real_rate", "slope"),
)


def run(job: Job) -> None:
    snapshot = open_snapshot(job.root)
    settings = job.settings
    options = series.Options(
        settings.data.per_capita, settings.data.ratios == "demean", settings.tax_observable == "level"
    )
    levels = _levels(snapshot)
    own = snapshot.own("observables")
    variants: dict[str, pd.DataFrame] = {}
    alerts: list[str] = []  # the warnings that belong at the top of the report
    origin, declared = _origin(snapshot, own), declaration(settings.model, job.root)
    if declared.study:
        study = declared.study()
        given, notes = _read_own(job, snapshot, own, list(study.model.observables)) if own else (None, [])
        observables, source = study_data(study, settings.sample, given)
        origin = source or origin
        if not isinstance(observables.index, pd.PeriodIndex):
            observables.index = pd.RangeIndex(1, len(observables) + 1, name=UNDATED)
        if settings.data.missing_quarters and len(observables):
            observables = _blanked(job, observables)
    elif own:
        observables, notes = _own(job, snapshot, own)
        if options.per_capita or options.demeaned_ratios:
            notes.append("data.per_capita and data.ratios have no effect: your own observables are used as they are.")
    else:
        sampled, notes = _sampled_levels(job, snapshot, levels)
        observables = series.observables(sampled, options)
        variants, lost = _variants(sampled, options)
        observed = levels[observables.columns.intersection(declaration(settings.model).observables or US_OBSERVABLES)]
        alerts = unusual_quarters(observed, sampled.index, settings.data.missing_quarters)
        notes += lost + alerts
    if lacking := [n for n in observed_maturities(settings) if slope_name(n) not in observables and len(observables)]:
        slopes = _slopes(job, snapshot, levels["short_rate"], observables.index, lacking)
        observables, variants = observables.join(slopes), {name: each.join(slopes) for name, each in variants.items()}
        if own or declared.study:
            notes.append("The slopes are the curve less the US federal funds rate. For others, add your own `slope_n`.")
    sample = observables.index
    if isinstance(sample, pd.PeriodIndex):
        notes += filled_months(snapshot, catalogue.SERIES, sample)
    if unused := [quarter for quarter in settings.data.missing_quarters if quarter not in sample]:
        notes.append(f"data.missing_quarters names quarters outside the sample: {', '.join(unused)}.")
    for note in notes:
        log.warning(note)

    write_frame(job.output(paths.OBSERVABLES), observables)
    write_frame(job.output(paths.MOMENT_SERIES), levels.reindex(index=sample, columns=_MOMENT_SERIES))
    for name, variant in variants.items():
        write_frame(job.output(f"{paths.VARIANTS}/{name}.csv"), variant)
    write_json(job.output(f"{paths.VARIANTS}/variants.json"), {"variants": list(variants)})
    summary = {
        "source": snapshot.manifest.source,
        "own_observables": own is not None or declared.study is not None,
        "origin": origin,
        "sample": {"start": str(sample.min()), "end": str(sample.max()), "quarters": len(sample)},
        "columns": list(observables),
        "missing_columns": [name for name in observables if observables[name].isna().all()],
        "options": asdict(options) | {"missing_quarters": settings.data.missing_quarters},
        **snapshot.manifest.model_dump(include={"route", "vintage", "failure", "notice"}),
        "alerts": alerts,
        "warnings": snapshot.manifest.warnings + notes,
    }
    write_json(job.output(paths.OBSERVABLES_SUMMARY), summary)
    if len(sample):
        log.info("Observables: %s to %s. %s", sample[0], sample[-1], origin)


def _levels(snapshot: Snapshot) -> pd.DataFrame:
    """Every series before trends and means are removed, over all quarters; NaN for what the snapshot lacks."""
    quarters = pd.period_range("1700Q1", "2250Q4", freq="Q", name="quarter")
    levels = series.fred_levels(quarterly_series(snapshot, catalogue.SERIES).reindex(quarters))
    if path := snapshot.path(catalogue.EMBEDDED):
        return embedded_levels(path).reindex_like(levels)
    return levels


def _sampled_levels(job: Job, snapshot: Snapshot, levels: pd.DataFrame) -> tuple[pd.DataFrame, list[str]]:
    per_capita = job.settings.data.per_capita
    needed = [*US_OBSERVABLES, *(["population"] if per_capita else [])]
    if snapshot.manifest.source == "embedded":
        needed = [name for name in needed if name not in ("tax", "transfers")]
    else:
        for code in (*catalogue.REQUIRED_SERIES, *(["CNP16OV"] if per_capita else [])):
            if not snapshot.path(catalogue.fred_file(code)):
                purpose = (
                    "per-capita consumption (data.per_capita) needs" if code == "CNP16OV" else "the observables need"
                )
                raise InputError(
                    f"The snapshot lacks {catalogue.fred_id(code)}, which {purpose}. "
                    f"Make it available in the source, and fetch anew with {REFRESH}."
                )
    complete = levels[needed].dropna().index
    if complete.empty:
        raise InputError(f"The series in data/raw have no quarter in common. Check the source, then use {REFRESH}.")
    sample = _sample(job, DEFAULT_SAMPLE, complete, f"the {snapshot.manifest.source} data", _limiting(snapshot))
    gaps = levels.loc[sample, needed].isna().sum()
    notes = [f"{name} has no value in {count} of the sample's quarters." for name, count in gaps.items() if count]
    return _blanked(job, levels.loc[sample]), notes


def _slopes(job: Job, snapshot: Snapshot, rate: pd.Series, sample: pd.Index, maturities: list[int]) -> pd.DataFrame:
    cure = f"or give your own observables the column {slope_name(maturities[0])}, in data.observables."
    if not isinstance(sample, pd.PeriodIndex):
        raise InputError(f"Yields cannot be matched with data that have no dates. Set sample.first_quarter, {cure}")
    if (name := snapshot.curve) is None:
        raise InputError(f"The model observes yields, and the data have no curve. Name one in data.yield_curve, {cure}")
    with choices(job.settings.data, "yield_curve") as chosen:
        curve = read_yield_curve(snapshot.folder / name, **chosen if snapshot.own("yield_curve") else {})
    slopes = yield_slopes(curve, rate.reindex(sample), maturities)
    return slopes.mask(slopes.index.to_series().astype(str).isin(job.settings.data.missing_quarters), axis="index")


def _limiting(snapshot: Snapshot) -> str:
    """Names the series that cut the data short, if a few do."""
    files = {name: entry for name, entry in snapshot.manifest.files.items() if name in catalogue.REQUIRED_FILES}
    remarks = []
    for verb, extreme, dates in (
        ("starts late", max, {name: entry.first for name, entry in files.items()}),
        ("ends early", min, {name: entry.last for name, entry in files.items()}),
    ):
        names = [name[5:-4] for name, day in dates.items() if day == extreme(dates.values())]
        remarks += [f"{name} {verb}" for name in names if len(names) <= 3]
    return f" ({', '.join(remarks)})" if remarks else ""


def _read_own(job: Job, snapshot: Snapshot, name: str, columns: Sequence[str] | None) -> tuple[pd.DataFrame, list[str]]:
    path, origin = snapshot.folder / name, snapshot.manifest.files[name].origin
    slopes = [slope_name(n) for n in observed_maturities(job.settings)]
    with (
        warnings.catch_warnings(record=True, action="always", category=BondpremiaWarning) as caught,
        choices(job.settings.data, "observables") as chosen,
    ):
        frame = read_observables(path, columns, optional=slopes, **chosen)
    return frame, [str(warning.message).replace(str(path), origin) for warning in caught or ()]


def _own(job: Job, snapshot: Snapshot, name: str) -> tuple[pd.DataFrame, list[str]]:
    frame, notes = _read_own(job, snapshot, name, declaration(job.settings.model).observables)
    origin = snapshot.manifest.files[name].origin
    sample = _sample(job, (str(frame.index[0]), str(frame.index[-1])), frame.index, origin)
    frame = _blanked(job, frame.loc[sample])
    for column, values in frame.items():
        if declaration(job.settings.model).observables and is_constant(values):
            raise InputError(f"'{column}' in {origin} is constant from {sample[0]} to {sample[-1]}. Widen the sample.")
        if values.isna().all():
            notes.append(f"{column} has no value in the sample, so the data say little about its parameters.")
    return frame, notes


def _sample(job: Job, default: tuple[str, str], covered: pd.Index, data: str, remark: str = "") -> pd.PeriodIndex:
    start, end = pd.Period(job.settings.sample.start or default[0]), pd.Period(job.settings.sample.end or default[1])
    if not (covered[0] <= start <= covered[-1] and covered[0] <= end <= covered[-1]):
        raise InputError(
            f"The sample {start} to {end} lies outside the range of {data}, {covered[0]} to {covered[-1]}{remark}. "
            "Set sample.start and sample.end within that range."
        )
    if start > end:
        raise InputError(f"The sample starts in {start}, after its end in {end}. Set both sample.start and sample.end.")
    return pd.period_range(start, end, name="quarter")


def _blanked(job: Job, frame: pd.DataFrame) -> pd.DataFrame:
    """Without the quarters to treat as missing, which then have no say in trends and means either."""
    kept = frame[~frame.index.astype(str).isin(job.settings.data.missing_quarters)].dropna(how="all")
    if len(kept) < MIN_QUARTERS:
        raise InputError(
            f"The sample {frame.index[0]} to {frame.index[-1]} has {len(kept)} quarters with data, and needs at least "
            f"{MIN_QUARTERS}. Widen it with sample.start and sample.end."
        )
    return kept.reindex(frame.index)


def _variants(levels: pd.DataFrame, options: series.Options) -> tuple[dict[str, pd.DataFrame], list[str]]:
    """Each option that is off, turned on alone, if the data then cover the same cells; and notes on the others."""
    base, variants, notes = series.observables(levels, options), {}, []
    for name in (name for name, is_on in asdict(options).items() if not is_on):
        frame = series.observables(levels, replace(options, **{name: True}))
        if lost := (frame.isna() != base.isna()).any(axis="columns").sum():
            notes.append(f"The variant {name} is left out: its series lack {lost} of the sample's quarters.")
        elif not frame.equals(base):
            variants[name] = frame
    return variants, notes


def _origin(snapshot: Snapshot, own: str | None) -> str:
    manifest = snapshot.manifest
    if own:
        return f"The observables are your own, from {manifest.files[own].origin}."
    as_of = f", as they stood on {manifest.vintage}" if manifest.vintage else ""
    return {
        "live": f"The observables are built from US data downloaded from {manifest.publisher} "
        f"on {manifest.time[:10]}{as_of}.",
        "mirror": f"The observables are built from US data in a local mirror of FRED ({manifest.location}){as_of}.",
        "embedded": "The observables are built from the embedded stand-in data (statsmodels' US macrodata), "
        "which have no tax or transfers.",
    }[manifest.source]
