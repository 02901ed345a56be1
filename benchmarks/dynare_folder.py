"""Every stochastic .mod file under some folders, read as it is, against Dynare.

    scripts/run python benchmarks/dynare_folder.py FOLDER... --cache DIR [--table FILE.csv]

Compares the steady state, first-order responses, standard deviations, second-order means, a pruned path at the file's
order, and any likelihood and prior. Exits 1 if a file is read without complaint and then differs.
Dynare executes the MATLAB code in the files, so give it only folders that you trust.
"""

import argparse
import re
import sys
import time
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from dynare_answers import PERIODS, dynare_answers
from octave import has_dynare
from threadpoolctl import threadpool_limits

import bondpremia as bp
from bondpremia.dynare.study import Study, read_study
from bondpremia.inference.priors import JointPrior

TOLERANCE = 1e-6  # relative to each variable's own size
LIKELIHOOD_TOLERANCE = 1e-4
_MAY_BE_STOCHASTIC = re.compile(rb"stoch_simul|estimation|@#\s*include")


def gap(ours: Any, theirs: np.ndarray, level: np.ndarray) -> float:
    """The largest difference of any variable (a column) against its own size, wherever Dynare has a number.

    The floor is for Dynare's rounding: it gives 1e-9 for an exact zero, and loses small variables beside huge ones.
    """
    ours, theirs = np.atleast_2d(np.asarray(ours, dtype=float)), np.atleast_2d(theirs)
    size = np.where(np.isfinite(theirs), np.abs(theirs), 0).max(axis=0)
    floor = 1e-2 * min(size.max(), 1) + 1e-9 * size.max() + 1e-3 * np.abs(level) + 1e-6
    misses = np.where(np.isfinite(theirs), np.abs(ours - theirs) / (size + floor), 0)
    return float(np.nan_to_num(misses, nan=np.inf).max())


def solution_gaps(study: Study, dynare: dict[str, Any]) -> dict[str, float]:
    names, shocks = (list(np.atleast_1d(dynare[key])) for key in ("names", "shocks"))
    level, path = np.atleast_1d(dynare["steady_state"]), dynare["path"].reshape(PERIODS, -1)
    responses, unit = dynare["responses"].reshape(PERIODS, len(names), len(shocks)), np.ones(len(names))
    if dynare["loglinear"]:
        unit, path, level = level, np.log(level) + path / level - 1, np.log(level)
    process = bp.solve(study.model, order=int(dynare["order"]), warn=False).process(names)
    ours = [
        process.impulse_response(shock, PERIODS) if shock in process.shocks else np.zeros(path.shape)
        for shock in shocks
    ]
    draws = pd.DataFrame(dynare["draws"].reshape(PERIODS, -1), columns=shocks)
    gaps = {
        "steady state": gap(process.steady_state(), level, 1000 * np.ones(len(names))),
        "responses": gap(np.vstack(ours), np.vstack(responses.transpose(2, 0, 1)) / unit, level),
        "path": gap(process.simulate(draws) - process.steady_state(), path - level, level),
    }
    if "variance" in dynare:  # compared as such, since the root of a rounding error is large
        gaps["variances"] = gap(process.sd() ** 2, np.abs(dynare["variance"]) / unit**2, level)
    if "mean" in dynare:
        gaps["means"] = gap(process.mean(), dynare["mean"], level)
    return gaps


def estimation_gaps(study: Study, dynare: dict[str, Any]) -> dict[str, float]:
    if "log_likelihood" not in dynare:
        return {}
    model, units = study.model, TOLERANCE / LIKELIHOOD_TOLERANCE
    gaps = {"likelihood": units * abs(bp.Likelihood(model, study.observables())({}) - dynare["log_likelihood"])}
    if dynare["has_priors"]:
        point = np.array([model.defaults[name] for name in model.priors])
        gaps["prior"] = abs(JointPrior(model.priors).log_density(point) - dynare["log_prior"])
    return gaps


def verdict(path: Path, dynare: dict[str, Any]) -> dict[str, Any]:
    began = time.process_time()
    try:
        study = read_study(path)
    except bp.BondpremiaError as error:
        return {"verdict": "refused in reading", "why": str(error)}
    row = {"variables": len(study.model.variables), "order": study.order, "reading": time.process_time() - began}
    try:
        gaps = solution_gaps(study, dynare) | estimation_gaps(study, dynare)
    except bp.BondpremiaError as error:
        return row | {"verdict": "refused in solving", "why": str(error)}
    worst = max(gaps, key=lambda name: gaps[name])
    return row | {"verdict": "agrees" if gaps[worst] <= TOLERANCE else "differs", "gap": gaps[worst], "why": worst}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folders", nargs="+", type=Path, help="folders, or single .mod files")
    parser.add_argument("--cache", type=Path, required=True, help="where Dynare's answers are kept")
    parser.add_argument("--seconds", type=int, default=40, help="Dynare's limit of CPU time for a file")
    parser.add_argument("--table", type=Path, help="write every file's result to this CSV file")
    arguments = parser.parse_args()
    if not has_dynare():
        sys.exit("This needs Dynare and Octave. On Debian: apt install dynare octave")
    rows = []
    for folder in arguments.folders:
        for path in [folder] if folder.is_file() else sorted(folder.rglob("*.mod")):
            if not _MAY_BE_STOCHASTIC.search(path.read_bytes()):
                continue
            dynare = dynare_answers(path, arguments.cache, arguments.seconds)
            with threadpool_limits(1):
                failure = dynare.get("failure")
                row = {"verdict": "not solved by Dynare", "why": failure} if failure else verdict(path, dynare)
            rows.append({"folder": folder.name, "file": str(path), **row})
            size = f"{row['gap']:.0e} in " if "gap" in row else ""
            print(f"{path}: {row['verdict']}: {size}{row['why']}", flush=True)
    if not rows:
        sys.exit("No stochastic .mod file was found.")
    table = pd.DataFrame(rows)
    if arguments.table:
        table.to_csv(arguments.table, index=False)
    solved = table[table["verdict"] != "not solved by Dynare"]
    print(pd.crosstab(table["verdict"], table["folder"], margins=True))
    print(f"{(solved['verdict'] == 'agrees').mean():.1%} of the {len(solved)} files that Dynare solves agree.")
    sys.exit(int((table["verdict"] == "differs").any()))


if __name__ == "__main__":
    main()
