"""A real scheduler and real workers, on loopback."""

import json
import os
import socket
import subprocess
import sys
from contextlib import ExitStack, contextmanager
from pathlib import Path

import pytest
from distributed import Client

from bondpremia import BondpremiaError, InputError, solve
from bondpremia_pipeline.engine.cluster import open_cluster
from bondpremia_pipeline.store.files import file_hash
from bondpremia_pipeline.store.posterior import read_posterior

PARAMS = """
profile: quick
data: {source: embedded}
metropolis: {draws: 1500, chains: 4}
nuts: {draws: 60, tune: 60, chains: 2}
"""
MODELS = {
    "new_keynesian.py": "",
    "sticky_prices.mod": "bonds: {discount: beta*lam(+1)/lam/pi(+1)}",
}
LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


@contextmanager
def process(program, *arguments, **options):
    with subprocess.Popen([Path(sys.executable).with_name(program), *map(str, arguments)], **options) as started:
        try:
            yield started
        finally:
            started.kill()


@contextmanager
def new_scheduler(folder, wait_until):
    note = folder / "scheduler.json"
    with process("dask", "scheduler", *LOOPBACK, "--port", 0, "--scheduler-file", note) as started:
        wait_until(lambda: note.exists() and note.read_text().endswith("}"))
        yield json.loads(note.read_text())["address"], started


def worker(address, name):
    return process("dask", "worker", address, *LOOPBACK, "--nthreads", 1, "--no-nanny", "--name", name)


@pytest.fixture(scope="module")
def address(tmp_path_factory, wait_until):
    """Of a cluster whose one worker outlives each test."""
    with new_scheduler(tmp_path_factory.mktemp("cluster"), wait_until) as (address, _), worker(address, "survivor"):
        yield address


@pytest.mark.parametrize("model", MODELS)
def test_results_equal_local_ones_although_a_worker_is_killed(address, tmp_path, cli, wait_until, checkout, model):
    local, remote = tmp_path / "local", tmp_path / "remote"
    for folder in (local, remote):
        folder.mkdir()
        (folder / "params.yaml").write_text(f"{PARAMS}model: {checkout / 'examples' / model}\n{MODELS[model]}")
    stages = "run", "metropolis", "premium", "--dir"
    with ExitStack() as stack:
        doomed = stack.enter_context(worker(address, f"doomed by {model}"))
        client = stack.enter_context(Client(address, set_as_default=False))
        client.wait_for_workers(2, timeout=120)
        (place,) = (at for at, pid in client.run(os.getpid).items() if pid == doomed.pid)
        run = stack.enter_context(process("bondpremia", *stages, remote, "--set", f"compute.scheduler={address}"))
        wait_until(lambda: any(remote.glob(".bondpremia/checkpoints/*.npz")) and client.processing()[place])
        doomed.kill()
        assert cli(*stages, local, "--set", "compute.workers=1")[0] == 0
        assert run.wait(timeout=300) == 0
    for sampler in ("metropolis", "nuts"):
        ours, theirs = (read_posterior(folder / f"data/posterior/{sampler}.nc") for folder in (local, remote))
        assert ours["posterior"].equals(theirs["posterior"])
    assert len({file_hash(folder / "data/results/premium/draws.csv") for folder in (local, remote)}) == 1


def test_an_error_on_a_worker_keeps_its_message(address, fiscal):
    with open_cluster(address, 120) as executor, pytest.raises(InputError, match="Did you mean 'habit'"):
        executor.submit(solve, fiscal["published"], {"habbit": 1}).result()


@pytest.mark.parametrize("scheduler_dies", [False, True])
def test_a_cluster_that_cannot_work_is_an_error_and_not_a_wait(tmp_path, wait_until, scheduler_dies):
    with new_scheduler(tmp_path, wait_until) as (address, started), open_cluster(address, timeout=2) as executor:
        future = executor.submit(abs, -1)
        if scheduler_dies:
            started.kill()
        with pytest.raises(BondpremiaError, match="has no workers, or no longer answers"):
            future.result(timeout=60)


@pytest.mark.parametrize("scheme", ["tcp", "nonsense"])
def test_an_unreachable_scheduler(cli, tmp_path, scheme):
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))  # held, so that nobody else can be listening there
        address = f"{scheme}://127.0.0.1:{ours.getsockname()[1]}"
        pairs = "--set", f"compute.scheduler={address}", "--set", "compute.timeout_seconds=0.5"
        code, _, err = cli("run", "mode", "--dir", tmp_path, *pairs)
    assert (code, err.count("\n")) == (2, 1)
    assert f"No Dask scheduler answers at {address}" in err
