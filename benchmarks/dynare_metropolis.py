"""Dynare's own Metropolis sampler on the fiscal model: `scripts/run python benchmarks/dynare_metropolis.py DRAWS`.

One chain starts at our mode, with our Hessian, so Dynare is not charged for finding either, nor for a warm-up.
"""

import re
import sys
import tempfile
from pathlib import Path

import numpy as np
import scipy.io
from arviz_stats.base import array_stats
from octave import has_dynare, run_dynare
from timing import duration, observables, show

import bondpremia as bp

SCALE = 0.45  # of the proposal, for an acceptance rate near a quarter
SCRIPT = """
pieces = dir('exported/metropolis/*_mh*_blck1.mat'); out.draws = [];
for k = 1:numel(pieces)
    piece = load(sprintf('exported/metropolis/exported_mh%d_blck1.mat', k)); out.draws = [out.draws; piece.x2];
end
out.seconds = cpu_taken;
"""


def main(draws: int) -> None:
    data, origin = observables()
    likelihood = bp.Likelihood(bp.fiscal_model(), data)
    mode = bp.find_mode(likelihood, starts=3)
    exported = bp.dynare_file(likelihood.model, data, mode.parameters.to_dict(), order=1, reported=False)
    with tempfile.TemporaryDirectory() as folder:
        names = np.array([[exported.names["parameter", name]] for name in likelihood.names], dtype=object)
        stored = {"xparam1": mode.parameters.to_numpy()[:, None], "hh": mode.hessian, "parameter_names": names}
        scipy.io.savemat(file := Path(folder) / "our_mode.mat", stored)
        options = f"mode_file='{file}', mh_replic={draws}, mh_nblocks=1, mh_jscale={SCALE}, mh_drop=0, nodiagnostic"
        text = re.sub(
            r"@#else\n(estimation.*)mh_replic=0(.*)",
            lambda found: f"@#else\nbegan = cputime;\n{found[1]}{options}{found[2]}\ncpu_taken = cputime - began;",
            exported.text,
        )
        dynare = run_dynare(text, SCRIPT, timeout=draws)
    chain, seconds = dynare["draws"], dynare["seconds"]
    least = min(array_stats.ess(column[None]) for column in chain.T)
    show(f"Dynare's Metropolis on {origin}", f"{len(chain):,} draws")
    show("CPU time a draw", duration(seconds / len(chain)))
    show("accepted", f"{np.diff(chain, axis=0).any(axis=1).mean():.1%}")
    show("least bulk ESS", f"{least:.0f}")
    show("least bulk ESS a CPU second", f"{least / seconds:.3f}")


if __name__ == "__main__":
    if not has_dynare() or len(sys.argv) != 2:
        sys.exit(f"This needs Dynare, Octave and a number of draws. {__doc__}")
    main(int(sys.argv[1]))
