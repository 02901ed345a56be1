"""Runs an exported model in Dynare on Octave, for the benchmark and for the tests that compare the two."""

import os
import shutil
import subprocess
import tempfile
from pathlib import Path
from typing import Any

import scipy.io

# Functions for scripts: minus the log posterior, the decision rules, and a pruned path (periods x variables).
POSTERIOR = """
options_.order = 1; options_.k_order_solver = false; options_.qz_criterium = 1 - 1e-6;
limits = prior_bounds(bayestopt_, 0);
minus_posterior = @(x) dsge_likelihood(x, dataset_, dataset_info, options_, M_, estim_params_, bayestopt_, limits, oo_);
log_prior = @(x) priordens(x, bayestopt_.pshape, bayestopt_.p6, bayestopt_.p7, bayestopt_.p3, bayestopt_.p4);
"""
THIRD_ORDER = """
options_.order = 3; options_.k_order_solver = true; options_.pruning = true; options_.qz_criterium = 1 + 1e-6;
options_.threads.k_order_perturbation = 1;
oo_.dr = set_state_space(oo_.dr, M_, options_);
third_order = @(M) resol(0, M, options_, oo_);
pruned_path = @(M, dr, shocks) simult_(M, options_, dr.ys, dr, shocks, 3)(:, 2:end)';
out.names = M_.endo_names;
"""


def has_dynare() -> bool:
    return bool(shutil.which("octave-cli") and shutil.which("dynare-preprocessor"))


def run_dynare(text: str, script: str, timeout: float = 900, options: str = "", **given: Any) -> dict[str, Any]:
    """Run the .mod file `text` and then `script`, which finds its inputs in `given` and leaves results in `out`."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "exported.mod").write_text(text)
        scipy.io.savemat(folder / "given.mat", given)
        lines = [
            f"dynare exported nolog {options}",
            "given = load('given.mat');" if given else "",
            script,
            "save -v6 out.mat -struct out",
        ]
        (folder / "job.m").write_text("\n".join(lines) + "\n")
        one_thread = os.environ | {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
        finished = subprocess.run(
            ["octave-cli", "--no-history", "job.m"],
            cwd=folder,
            env=one_thread,
            stdin=subprocess.DEVNULL,
            capture_output=True,
            text=True,
            timeout=timeout,
        )
        if not (folder / "out.mat").exists():
            raise RuntimeError(f"Dynare failed:\n{finished.stdout[-2000:]}\n{finished.stderr[-2000:]}")
        return scipy.io.loadmat(folder / "out.mat", squeeze_me=True)
