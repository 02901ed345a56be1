"""Dynare's answers for a .mod file, at its first `stoch_simul` or `estimation`, kept on disk so that it runs once.

The file is not edited. It runs in a copy of its folder, where functions of ours stand in for Dynare's commands.
Dynare executes the MATLAB code in a file, so give it only files that you trust.
"""

import hashlib
import os
import resource
import shutil
import subprocess
import tempfile
from pathlib import Path
from typing import Any

import scipy.io

PERIODS = 20

_ANSWER = f"""
function answer(out, M_, options_, oo_)
out.loglinear = options_.loglinear; options_.loglinear = false; options_.noprint = true;
out.order = min(options_.order, 3);
if out.order > 1 && (options_.linear || M_.hessian_eq_zero); out.order = 1; end
options_.order = out.order; options_.k_order_solver = out.order == 3; options_.pruning = true;
options_.qz_criterium = 1 + 1e-6; options_.threads.k_order_perturbation = 1;
options_.hp_filter = 0; options_.one_sided_hp_filter = 0; options_.bandpass.indicator = 0; options_.ar = 0;
oo_.dr = set_state_space(oo_.dr, M_, options_);
[dr, info, M_, oo_] = resol(0, M_, options_, oo_);
if info(1); error('Dynare finds no solution (code %d)', info(1)); end
if ~options_.steadystate_flag && ~options_.linear  % its default tolerance leaves errors of 1e-5
    tight = options_; tight.solve_tolf = 1e-12; tight.solve_tolx = 1e-14; oo_.steady_state = dr.ys;
    try; [closer, info] = resol(0, M_, tight, oo_); if ~info(1); dr = closer; end; end
end
own = 1:M_.orig_endo_nbr; live = find(diag(M_.Sigma_e) > 0);
root = zeros(M_.exo_nbr); root(live, live) = chol(M_.Sigma_e(live, live))';
out.names = M_.endo_names(own); out.shocks = M_.exo_names; out.steady_state = dr.ys(own);
out.parameter_names = M_.param_names; out.parameters = M_.params; out.covariance = M_.Sigma_e;
states = M_.nstatic + (1:M_.nspred); now = dr.ghu * root;
out.responses = zeros({PERIODS}, length(own), M_.exo_nbr);
for t = 1:{PERIODS}; out.responses(t, :, :) = now(dr.inv_order_var(own), :); now = dr.ghx * now(states, :); end
out.largest_root = max([0; abs(eig(dr.ghx(states, :)))]);
randn('state', 0); out.draws = randn({PERIODS}, M_.exo_nbr);
out.path = simult_(M_, options_, dr.ys, dr, out.draws * root', out.order)(own, end - {PERIODS - 1}:end)';
try
    options_.order = min(out.order, 2);
    [moments, stationary] = th_autocovariances(dr, own', M_, options_, 1);
    out.variance = diag(moments{{1}});
    if out.order == 2; out.mean = dr.ys(own) + moments{{3}}; end
end
save('-v6', getenv('ANSWER'), '-struct', 'out'); exit(0);
end
"""
_STAND_INS = {
    "answer": _ANSWER,
    "stoch_simul": """
function [info, oo_, options_, M_] = stoch_simul(M_, options_, oo_, var_list)
out.command = 'stoch_simul'; answer(out, M_, options_, oo_);
end
""",
    "dynare_estimation": """
function oo_recursive_ = dynare_estimation(var_list, varargin)
global M_ options_ oo_ estim_params_ bayestopt_
out.command = 'estimation'; options_.nograph = true; options_.plot_priors = 0;
options_.nobs = options_.nobs(end); options_.first_obs = options_.first_obs(1);
try
    [data, about, x, ~, M_, options_, oo_, estim_params_, bayestopt_, bounds] = ...
        dynare_estimation_init(M_.endo_names(1), M_.fname, [], M_, options_, oo_, estim_params_, bayestopt_);
    if ~isempty(x); M_ = set_all_parameters(x, estim_params_, M_); end
    out.data = data.data; p = bayestopt_;
    if options_.order == 1 && ~options_.dsge_var
        posterior = @(options) -dsge_likelihood(x, data, about, options, M_, estim_params_, p, bounds, oo_);
        out.log_prior = priordens(x, p.pshape, p.p6, p.p7, p.p3, p.p4, 1); out.has_priors = any(p.pshape > 0);
        exact = options_; exact.riccati_tol = 1e-14;  % by default it freezes the gain, for errors of 1e-4
        out.log_likelihood = posterior(exact) - out.log_prior; out.seconds = Inf;
        for k = 1:20; began = cputime; posterior(options_); out.seconds = min(out.seconds, cputime - began); end
    end
catch problem
    out.no_likelihood = problem.message;
    if ~isempty(estim_params_)
        [x, estim_params_, ~, ~, ~, M_] = set_prior(estim_params_, M_, options_);
        M_ = set_all_parameters(x, estim_params_, M_);
    end
end
answer(out, M_, options_, oo_);
end
""",
    **{
        name: f"function varargout = {name}(varargin)\nerror('not a stochastic file: it calls {name}');\nend\n"
        for name in ("perfect_foresight_setup", "extended_path", "osr", "discretionary_policy", "method_of_moments")
    },
    **{
        name: f"function varargout = {name}(varargin)\nvarargout = cell(1, nargout);\nend\n"
        for name in ("figure", "plot", "subplot", "model_diagnostics", "dynare_identification", "dynare_sensitivity")
    },
}


def dynare_answers(path: Path, cache: Path, seconds: int = 60) -> dict[str, Any]:
    """Dynare's results by name, or its reason for giving none under `failure`. `seconds` limits its CPU time."""
    key = hashlib.sha256(path.read_bytes() + path.parent.name.encode()).hexdigest()[:12]
    kept = cache.resolve() / f"{path.stem}_{key}.mat"
    if not kept.exists():
        cache.mkdir(parents=True, exist_ok=True)
        _run(path, kept, seconds)
    return scipy.io.loadmat(kept, simplify_cells=True)


def _run(path: Path, kept: Path, seconds: int) -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = shutil.copytree(path.parent, Path(name) / "copy")
        (folder / f"{path.stem}.m").unlink(missing_ok=True)  # an older Dynare's output, which hides the new one
        for function, text in _STAND_INS.items():
            (folder / f"{function}.m").write_text(text.lstrip())
        finished = subprocess.run(
            ["octave-cli", "--no-history", "--eval", f"warning('off'); dynare {path.name} nolog nograph nostrict"],
            cwd=folder,
            env=os.environ | {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1", "ANSWER": str(kept)},
            stdin=subprocess.DEVNULL,
            capture_output=True,
            text=True,
            errors="replace",
            preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_CPU, (seconds, seconds)),
        )
    if not kept.exists():
        errors = [line for line in (finished.stdout + finished.stderr).splitlines() if line[:6].lower() == "error:"]
        silent = f"over {seconds} s" if finished.returncode < 0 else "no stoch_simul or estimation"
        reason = next((line for line in errors if "ignoring const" not in line), silent)
        scipy.io.savemat(kept, {"failure": reason.encode("ascii", "replace").decode()[:300]})
