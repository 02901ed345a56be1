"""Real processes, really killed."""

import json
import os
import resource
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import xarray as xr

from bondpremia import InputError
from bondpremia.kernels.storage import cache_folder
from bondpremia_pipeline.store.checkpoints import CheckpointFolder
from bondpremia_pipeline.store.files import file_hash
from bondpremia_pipeline.store.posterior import read_posterior

PROGRAM = str(Path(sys.executable).with_name("bondpremia"))
PARAMS = "profile: quick\ndata: {source: embedded}\nsample: {end: 1985Q4}\nmetropolis: {draws: 10100, chains: 2}\n"
POSTERIOR = "data/posterior/metropolis.nc"


def command(folder, *more):
    folder.mkdir(exist_ok=True)
    (folder / "params.yaml").write_text(PARAMS)
    return [PROGRAM, "run", "metropolis", "--dir", str(folder), *more]


def checkpoints(folder):
    return sorted((folder / ".bondpremia/checkpoints").glob("[!.]*.npz"))


@pytest.fixture(scope="module")
def unbroken(tmp_path_factory):
    folder = tmp_path_factory.mktemp("unbroken")
    subprocess.run(command(folder, "--set", "compute.workers=1"), check=True)
    return folder


def test_killed_then_interrupted_then_resumed_gives_the_same_draws(unbroken, tmp_path, wait_until):
    arguments = command(tmp_path, "--set", "compute.workers=2")
    with subprocess.Popen(arguments, stderr=subprocess.PIPE) as run:
        wait_until(lambda: checkpoints(tmp_path))
        run.kill()
        run.communicate(timeout=300)  # the pipe closes only when the workers have ended too
    kept = len(checkpoints(tmp_path))
    # A process that starts in the background inherits an ignored SIGINT, which a terminal's would not.
    terminal = {"start_new_session": True, "preexec_fn": lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)}
    with subprocess.Popen(arguments, stderr=subprocess.PIPE, text=True, **terminal) as run:
        wait_until(lambda: len(checkpoints(tmp_path)) > kept)
        os.killpg(run.pid, signal.SIGINT)  # as Ctrl-C does, to the run and its workers
        assert "Traceback" not in run.communicate(timeout=300)[1]
    assert run.returncode == 130
    assert not (tmp_path / POSTERIOR).exists()
    assert "Resumed from" in subprocess.run(arguments, check=True, capture_output=True, text=True).stderr
    assert read_posterior(tmp_path / POSTERIOR)["posterior"].equals(read_posterior(unbroken / POSTERIOR)["posterior"])


def test_a_posterior_says_how_it_was_made(unbroken):
    with xr.open_datatree(unbroken / POSTERIOR) as trace:
        attributes = trace.attrs
    assert (attributes["format_version"], attributes["seed"]) == (1, 1411)
    assert attributes["data_hash"] == file_hash(unbroken / "data/processed/observables.csv")
    assert json.loads(attributes["settings"])["metropolis"]["draws"] == 10_100
    assert "pymc" in json.loads(attributes["package_versions"])


def test_a_posterior_that_is_open_elsewhere_is_read_as_it_now_is(unbroken, checkout, tmp_path):
    path = shutil.copy(unbroken / POSTERIOR, tmp_path / "draws.nc")
    with xr.open_datatree(path, engine="h5netcdf"):
        os.replace(shutil.copy(checkout / "tests/released/format_1" / POSTERIOR, tmp_path / "new.nc"), path)
        assert read_posterior(path)["posterior"].sizes["draw"] == 20


@pytest.mark.parametrize("damage", ["cut", "flipped"])
def test_a_damaged_posterior_is_refused_and_then_rebuilt(unbroken, tmp_path, cli, damage):
    folder = shutil.copytree(unbroken, tmp_path / "copy")
    content = (folder / POSTERIOR).read_bytes()
    half = len(content) // 2
    (folder / POSTERIOR).write_bytes(
        content[:half] + (bytes(64) + content[half + 64 :] if damage == "flipped" else b"")
    )
    with pytest.raises(InputError, match="damaged"):
        read_posterior(folder / POSTERIOR)
    assert cli(*command(folder)[1:])[0] == 0
    assert read_posterior(folder / POSTERIOR)["posterior"].equals(read_posterior(unbroken / POSTERIOR)["posterior"])


def test_a_posterior_that_does_not_fit_on_the_disk_leaves_the_earlier_one(unbroken, tmp_path):
    folder = shutil.copytree(unbroken, tmp_path / "copy")
    run = subprocess.run(
        command(folder, "--set", "metropolis.draws=10000"),
        capture_output=True,
        text=True,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (500_000, 500_000)),
    )
    assert (run.returncode, file_hash(folder / POSTERIOR)) == (2, file_hash(unbroken / POSTERIOR))
    assert "The disk is full" in run.stderr
    assert "Traceback" not in run.stderr


def test_a_damaged_sampler_is_compiled_again_to_the_same_digits(unbroken, tmp_path, monkeypatch):
    folder = shutil.copytree(unbroken, tmp_path / "copy")
    cache = shutil.copytree(cache_folder(), tmp_path / "cache/kernels")
    for path in cache.glob("generated-*"):
        os.truncate(path, 50)
    monkeypatch.setenv("BONDPREMIA_CACHE", str(cache.parent))
    arguments = command(folder, "--set", "metropolis.draws=100", "--set", "compute.workers=1")
    subprocess.run(arguments, check=True)
    assert any(path.stat().st_size > 50 for path in cache.glob("generated-*"))
    short, long = (read_posterior(root / POSTERIOR)["posterior"]["habit"] for root in (folder, unbroken))
    np.testing.assert_array_equal(short, long[:, :100])


def test_a_damaged_or_misplaced_checkpoint_is_not_used(tmp_path):
    store = CheckpointFolder(tmp_path)
    store["a"] = {"draws": np.random.default_rng(0).random(200)}
    (path,) = checkpoints(tmp_path)
    content, expected = path.read_bytes(), store.get("a")["draws"]
    shutil.copy(path, path.with_name("b.npz"))
    assert store.get("b") is None
    for position in range(0, len(content), 7):
        path.write_bytes(content[:position] + bytes([content[position] ^ 0x55]) + content[position + 1 :])
        found = store.get("a")
        assert found is None or np.array_equal(found["draws"], expected)


def test_old_checkpoints_make_room_but_not_this_runs(tmp_path, monkeypatch):
    monkeypatch.setattr("bondpremia_pipeline.store.checkpoints.MAX_BYTES", 1)
    CheckpointFolder(tmp_path)["old"] = {"draws": np.zeros(1)}
    store = CheckpointFolder(tmp_path)
    store["new"] = {"draws": np.zeros(1)}
    store.trim()
    assert [path.stem for path in checkpoints(tmp_path)] == ["new"]
