"""Posteriors as ArviZ netCDF files that say how they were made."""

import hashlib
import io
import json
from collections.abc import Mapping
from functools import lru_cache
from pathlib import Path
from typing import Any

import xarray as xr

from bondpremia.imports import package_versions
from bondpremia.inference.samplers.convergence import Convergence, divergent
from bondpremia_pipeline.store.files import FORMAT_VERSION, atomic, check_format, damaged, plain

_KEPT_BYTES = 20_000_000  # stage after stage reads the NUTS draws, and parsing them takes half a second


def write_posterior(path: Path, trace: xr.DataTree, data_hash: str, settings: Mapping[str, Any]) -> None:
    trace.attrs.update(
        format_version=FORMAT_VERSION,
        data_hash=data_hash,
        settings=json.dumps(plain(settings)),
        package_versions=json.dumps(package_versions()),
        draws_hash=_draws_hash(trace),
    )
    with atomic(path) as partial:
        # Through memory, because HDF5 answers a full disk with a crash of its own.
        partial.write_bytes(trace.to_netcdf(engine="h5netcdf"))


def read_posterior(path: Path) -> xr.DataTree:
    try:
        content = path.read_bytes()
        trace = _kept(content).copy(deep=True) if len(content) < _KEPT_BYTES else _parsed(content)
        format_version, intact = trace.attrs["format_version"], trace.attrs["draws_hash"] == _draws_hash(trace)
    except Exception as error:  # HDF5 has an error of every type for a damaged file
        raise damaged(path) from error
    check_format(path, format_version)
    if not intact:
        raise damaged(path)
    return trace


def _parsed(content: bytes) -> xr.DataTree:
    """From memory, because xarray would reuse an open handle on the file that this one replaced."""
    with xr.open_datatree(io.BytesIO(content), engine="h5netcdf") as stored:
        return stored.load()


_kept = lru_cache(maxsize=1)(_parsed)


def stored_convergence(trace: xr.DataTree) -> Convergence:
    """The diagnostics that the sampling stage left in the file; on long chains they take seconds to compute."""
    return Convergence(trace["convergence"].to_dataset().to_dataframe(), divergent(trace).mean())


def _draws_hash(trace: xr.DataTree) -> str:
    digest = hashlib.sha256()
    for group in ("posterior", "sample_stats"):
        for name in sorted(map(str, trace[group].data_vars)):
            digest.update(name.encode() + trace[group][name].to_numpy().tobytes())
    return digest.hexdigest()
