"""Dynare and bondpremia on the fiscal model, one thread each: `scripts/run python benchmarks/against_dynare.py`.

Times are CPU time, the least of several rounds. Dynare gets no reporting variables and its fast Kalman filter, and
is not charged for its preprocessor or for the bookkeeping of its sampler. Exits 1 if the answers differ.
"""

import argparse
import copy
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd
from dynare_answers import dynare_answers
from octave import POSTERIOR, THIRD_ORDER, has_dynare, run_dynare
from threadpoolctl import threadpool_limits
from timing import cpu_seconds, duration, observables, show

import bondpremia as bp
from bondpremia.dynare.export import dynare_file
from bondpremia.dynare.study import read_study
from bondpremia.perturbation.language.symbols import symbol

# Dynare's random walk on the US data: 700,000 draws gave a least bulk ESS of 6,500. A run would take it three hours.
DRAWS_PER_EFFECTIVE = 108
PERIODS, BONDS = 5000, 40
TOLERANCE = 1e-6


def timed(name: str, statement: str, number: int, rounds: int = 5) -> str:
    return f"""
    out.{name} = Inf;
    for attempt = 1:{rounds}
        started = cputime; for call = 1:{number}; {statement}; end
        out.{name} = min(out.{name}, (cputime - started) / {number});
    end
    """


def race(label: str, theirs: float, ours: float, target: float) -> None:
    show(label, duration(theirs), duration(ours), f"{theirs / ours:,.0f}", f"{target:,}", met=theirs >= target * ours)


def agree(what: str, theirs: np.ndarray | float, ours: np.ndarray | float) -> None:
    gap = np.abs(np.asarray(theirs) - np.asarray(ours)).max()
    if not gap <= TOLERANCE:
        sys.exit(f"The {what} differ by {gap:.2g}, and the tolerance is {TOLERANCE}.")
    print(f"  the {what} agree within {gap:.0e}")


def likelihoods(likelihood: bp.Likelihood) -> float:
    """Returns Dynare's time for one."""
    point = np.array([likelihood.model.defaults[name] for name in likelihood.names])
    script = POSTERIOR + "x = given.point(:); out.value = -minus_posterior(x) - log_prior(x);"
    text = dynare_file(likelihood.model, likelihood.observables, order=1, reported=False).text
    dynare = run_dynare(text, script + timed("seconds", "minus_posterior(x)", 30), point=point)
    ours = cpu_seconds(lambda: likelihood(point), 200, 20)
    with_gradient = cpu_seconds(lambda: likelihood.value_and_gradient(point), 100, 20)
    race(f"solution and likelihood, {len(likelihood.observables)} quarters", dynare["seconds"], ours, 100)
    agree("log likelihoods", dynare["value"], likelihood(point))
    ratio = with_gradient / ours
    show(
        "with the gradient, against our likelihood", "", duration(with_gradient), f"{ratio:.1f}", "<= 4", met=ratio <= 4
    )
    return dynare["seconds"]


def file_likelihood(path: Path) -> None:
    """Both read the same .mod file, and Dynare keeps the options that it sets."""
    with tempfile.TemporaryDirectory() as cache:
        dynare = dynare_answers(path, Path(cache))
    if "log_likelihood" not in dynare:
        sys.exit(f"Dynare gives no likelihood: {dynare.get('failure') or dynare.get('no_likelihood', 'no estimation')}")
    study = read_study(path)
    likelihood = bp.Likelihood(study.model, study.observables())
    point = np.array([study.model.defaults[name] for name in likelihood.names])
    show(f"On {path.name}", "Dynare", "bondpremia", "ratio", "target")
    ours = cpu_seconds(lambda: likelihood(point), 50, 20)
    race(f"solution and likelihood, {len(likelihood.observables)} quarters", dynare["seconds"], ours, 100)
    agree("log likelihoods", dynare["log_likelihood"], likelihood(point))
    show("with the gradient", "", duration(cpu_seconds(lambda: likelihood.value_and_gradient(point), 20, 20)))


def samplers(likelihood: bp.Likelihood, dynare_seconds: float, share: float) -> None:
    theirs, mode = 1 / (DRAWS_PER_EFFECTIVE * dynare_seconds), bp.find_mode(likelihood, starts=3)
    for name, sample, draws, tune, target in (
        ("NUTS", bp.sample_nuts, 1500, 300, 100),
        ("Metropolis", bp.sample_metropolis, 60_000, 4000, 40),
    ):
        began = time.process_time()
        sample(likelihood, mode, draws=20, tune=20, chains=1)
        ready = time.process_time()
        trace = sample(likelihood, mode, draws=int(share * draws), tune=tune, chains=4)
        taken, least = time.process_time() - ready, bp.convergence(trace).table["ess_bulk"].min()
        for label, seconds in (
            (f"least bulk ESS a CPU second, {name}", taken),
            (f"  with the {ready - began:.0f} s of its first call in this process", taken + ready - began),
        ):
            ours = least / seconds
            show(
                label, f"{theirs:.2f}", f"{ours:.0f}", f"{ours / theirs:.0f}", str(target), met=ours >= target * theirs
            )


def third_order(model: bp.Model, shocks: np.ndarray) -> None:
    script = THIRD_ORDER + timed("solving", "dr = third_order(M_)", 2)
    script += timed("simulating", "out.path = pruned_path(M_, dr, given.shocks)", 1, 3)
    dynare = run_dynare(dynare_file(model, order=3, reported=False).text, script, shocks=shocks)
    race("third-order solution", dynare["solving"], cpu_seconds(lambda: bp.solve(model, order=3), 3, 10), 75)
    # Dynare simulates every variable of the model, and so do we here.
    plain = copy.copy(model)
    plain.reported, plain.maturities, plain.derived = {name: symbol("now", name) for name in model.variables}, (), {}
    solution = bp.solve(plain, order=3, warn=False)
    ours = cpu_seconds(lambda: solution.simulate(shocks), 1, 10)
    race("pruned third-order simulation, a period", dynare["simulating"] / len(shocks), ours / len(shocks), 30)
    agree("paths", dynare["path"], solution.simulate(shocks))


def bonds(model: bp.Model, shocks: np.ndarray) -> None:
    exported = dynare_file(model, order=3, longest=BONDS, reported=False)
    # It takes over a minute, so the file's own solution is the one that is timed.
    start = "options_.threads.k_order_perturbation = 1;\nstarted = cputime;\nstoch_simul(noprint, "
    script = "out.seconds = cputime - started;" + THIRD_ORDER + "out.path = pruned_path(M_, oo_.dr, given.shocks);"
    dynare = run_dynare(exported.text.replace("stoch_simul(", start), script, timeout=3600, shocks=shocks)
    ours = cpu_seconds(lambda: bp.solve(model, order=3).yield_curve(BONDS), 3, 10)
    race(f"third order with {BONDS} bonds and their twins", dynare["seconds"], ours, 1000)
    paths, curve = pd.DataFrame(dynare["path"], columns=dynare["names"]), bp.solve(model, order=3).yield_curve(BONDS)
    price, twin = (paths[exported.names["bond", f"{kind}log_price_{BONDS}"]] for kind in ("", "neutral_"))
    agree("yields", -400 * price / BONDS, curve.simulate(shocks)[BONDS])
    agree("term premia", 400 * (twin - price) / BONDS, curve.term_premia.simulate(shocks).iloc[:, -1])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, help="observables in percent")
    parser.add_argument("--quick", action="store_true", help="shorter chains, and no bonds in Dynare")
    parser.add_argument(
        "--mod", type=Path, help="time only the likelihood of this file, such as Smets_Wouters_2007.mod"
    )
    arguments = parser.parse_args()
    if not has_dynare():
        sys.exit("This needs Dynare and Octave. On Debian: apt install dynare octave")
    if arguments.mod:
        with threadpool_limits(1):
            return file_likelihood(arguments.mod)
    data, origin = observables(arguments.data)
    likelihood, shocks = bp.Likelihood(bp.fiscal_model(), data), np.random.default_rng(0).standard_normal((PERIODS, 6))
    show(f"On {origin}", "Dynare", "bondpremia", "ratio", "target")
    with threadpool_limits(1):
        dynare_seconds = likelihoods(likelihood)
        third_order(likelihood.model, shocks)
        if not arguments.quick:
            bonds(likelihood.model, shocks[:60])
        samplers(likelihood, dynare_seconds, 0.25 if arguments.quick else 1)
    print(f"Dynare's ESS is its likelihood's speed over {DRAWS_PER_EFFECTIVE} draws for each effective one.")


if __name__ == "__main__":
    main()
