"""The two promises, against what commit 86be333 offered and stored. The files beside this one never change."""

import inspect
import json
import shutil
from pathlib import Path
from pkgutil import resolve_name

import numpy as np
import pytest
import typer

from bondpremia_pipeline.cli import app
from bondpremia_pipeline.engine.plan import STAGES
from bondpremia_pipeline.engine.workspace import content_hash
from bondpremia_pipeline.settings.loading import fields, load_settings
from bondpremia_pipeline.store.checkpoints import CheckpointFolder
from bondpremia_pipeline.store.estimate import Estimate
from bondpremia_pipeline.store.posterior import stored_convergence

HERE = Path(__file__).parent
INTERFACE = json.loads((HERE / "interface_0_1_0.json").read_text())


@pytest.mark.parametrize(("name", "released"), INTERFACE["names"].items(), ids=INTERFACE["names"])
def test_a_public_name_takes_the_arguments_that_it_took(name, released):
    """`released` lists them in order; one that ends in = had a default."""
    found = resolve_name(name)
    if released is None:
        assert issubclass(found, Exception)
        return
    now = inspect.signature(found).parameters
    positional = [key for key, argument in now.items() if argument.kind is not argument.KEYWORD_ONLY]
    earlier = [word.rstrip("=") for word in released.split()]
    assert set(earlier) <= set(now)
    assert all(new == old for new, old in zip(positional, earlier, strict=False))
    assert {key for key, argument in now.items() if argument.default is argument.empty} <= set(released.split())


def test_commands_flags_stages_and_settings_remain():
    commands = typer.main.get_command(app).commands
    for name, flags in INTERFACE["commands"].items():
        assert set(flags.split()) <= {flag for parameter in commands[name].params for flag in parameter.opts}
    assert set(INTERFACE["stages"].split()) <= set(STAGES)
    assert set(INTERFACE["settings"].split()) <= {key for key, *_ in fields()}


@pytest.fixture
def folder(tmp_path):
    return shutil.copytree(HERE / "format_1", tmp_path / "study")


def test_settings_posteriors_and_checkpoints_open(folder):
    assert (load_settings(folder).seed, load_settings(folder).habitat.peg_share) == (1411, 0.25)
    estimate = Estimate(folder)
    assert estimate.likelihood(estimate.mode) == pytest.approx(estimate.search.log_likelihood, abs=1e-7)
    for sampler in ("metropolis", "nuts"):
        trace = estimate.trace(sampler)
        assert dict(trace["posterior"].sizes) == {"chain": 2, "draw": 20}
        assert stored_convergence(trace).table["mean"]["habit"] == pytest.approx(trace["posterior"]["habit"].mean())
    keys = [path.stem for path in folder.glob(".bondpremia/checkpoints/*.npz")]
    assert len(keys) == 6
    assert all(np.isfinite(CheckpointFolder(folder).get(key)["draws"]).all() for key in keys)


def test_a_run_goes_on_from_the_stored_snapshot(folder, cli):
    paths = ["data/raw", "data/processed/observables.csv"]
    before, mode = content_hash(folder, paths), Estimate(folder).mode
    code, _, err = cli("run", "mode", "--dir", folder, "--profile", "quick", "--set", "data.source=embedded")
    assert (code, content_hash(folder, paths)) == (0, before), err
    assert Estimate(folder).mode == pytest.approx(mode, rel=1e-3)
