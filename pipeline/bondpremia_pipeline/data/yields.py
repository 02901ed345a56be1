"""Stage `yields`: the yield curve, policy surprises and term premia that the snapshot has."""

import logging
from pathlib import Path
from typing import Any

import pandas as pd

from bondpremia_pipeline.data import catalogue
from bondpremia_pipeline.data.own import choices
from bondpremia_pipeline.data.series import by_quarter
from bondpremia_pipeline.engine.job import Job
from bondpremia_pipeline.reader.curves import read_yields_and_forwards
from bondpremia_pipeline.reader.tables import read_instantaneous_forwards
from bondpremia_pipeline.store.files import write_frame, write_json
from bondpremia_pipeline.store.paths import YIELDS
from bondpremia_pipeline.store.snapshot import Snapshot, open_snapshot

log = logging.getLogger(__name__)

# Name -> label and the source's file, in order of preference. A file that the user names takes the source's place.
_SURPRISES = {
    "own": ("your own series", ""),
    "nakamura_steinsson": ("Nakamura-Steinsson", catalogue.NAKAMURA_STEINSSON),
    "bauer_swanson": ("Bauer-Swanson", catalogue.BAUER_SWANSON),
    "nakamura_steinsson_update": ("Nakamura-Steinsson, updated", catalogue.NAKAMURA_STEINSSON_UPDATE),
}
_TERM_PREMIA = {
    "kim_wright": ("Kim-Wright", catalogue.KIM_WRIGHT),
    "adrian_crump_moench": ("Adrian-Crump-Moench", catalogue.ADRIAN_CRUMP_MOENCH),
}


def run(job: Job) -> None:
    snapshot = open_snapshot(job.root)
    curves, surprises = _curves(job, snapshot), _surprises(job, snapshot)
    summary = {
        "source": snapshot.manifest.source,
        **curves,
        "surprises": surprises,
        "default_surprises": next(iter(surprises), None),
        "term_premia": _term_premia(job, snapshot),
    }
    write_json(job.output(f"{YIELDS}/yields.json"), summary)
    if curves["curve"] is None and catalogue.GSW in job.wanted.all:
        log.warning("There is no yield curve, so regressions run on model output alone. Name one in data.yield_curve.")


def _curves(job: Job, snapshot: Snapshot) -> dict[str, Any]:
    own = snapshot.own("yield_curve")
    name = snapshot.curve
    found: dict[str, Any] = {"curve": None, "forwards": None}
    if name is None:
        return found
    with choices(job.settings.data, "yield_curve") as chosen:
        curve, forwards = read_yields_and_forwards(snapshot.folder / name, **(chosen if own else {}))
    forwards_name = name
    if forwards is None and not own and (parameters := snapshot.path(catalogue.SVENSSON)):
        forwards, forwards_name = read_instantaneous_forwards(parameters), catalogue.SVENSSON
    label = "your own curve" if own else "Gurkaynak-Sack-Wright"
    for kind, rates, origin in (("curve", curve, name), ("forwards", forwards, forwards_name)):
        if rates is not None:
            # Python prints its floats twice as fast as NumPy does.
            write_frame(job.output(f"{YIELDS}/{kind}.csv"), rates.round(10).astype(object))
            found[kind] = _described(rates, label, snapshot, origin) | {"maturities": rates.columns.tolist()}
    return found


def _surprises(job: Job, snapshot: Snapshot) -> dict[str, Any]:
    found = {}
    for kind, (label, listed) in _SURPRISES.items():
        setting = "surprises" if kind == "own" else kind
        name = snapshot.own(setting) or listed
        if path := snapshot.path(name):
            surprises = _read(job, path, listed or catalogue.BAUER_SWANSON, setting if name != listed else None)
            write_frame(job.output(f"{YIELDS}/surprises_{kind}.csv"), surprises.to_frame("surprise"))
            found[kind] = _described(surprises, label, snapshot, name)
    return found


def _term_premia(job: Job, snapshot: Snapshot) -> dict[str, Any]:
    found, premia = {}, {}
    for kind, (label, listed) in _TERM_PREMIA.items():
        name = snapshot.own(kind) or listed
        if path := snapshot.path(name):
            premia[kind] = by_quarter(_read(job, path, listed, kind if name != listed else None)).dropna()
            found[kind] = _described(premia[kind], label, snapshot, name)
    if premia:
        write_frame(job.output(f"{YIELDS}/term_premia.csv"), pd.DataFrame(premia).sort_index())
    return found


def _read(job: Job, path: Path, like: str, setting: str | None) -> pd.Series:
    """As the source's file `like` is read; with the user's choices, if it is the file that a `setting` names."""
    if setting is None:
        return catalogue.read_listed(like, path)
    with choices(job.settings.data, setting) as chosen:
        return catalogue.read_listed(like, path, **chosen)


def _described(data: pd.Series | pd.DataFrame, label: str, snapshot: Snapshot, name: str) -> dict[str, Any]:
    first, last = (str(day)[:10] for day in data.index[[0, -1]])
    return {
        "label": label,
        "origin": snapshot.manifest.files[name].origin,
        "first": first,
        "last": last,
        "rows": len(data),
    }
