"""The likelihood with yields against the fiscal model's without, and a run's posterior against the reference.

python benchmarks/term_premium.py [FOLDER ...], where each folder holds a run of the stage `term_premium`.
"""

import sys
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
from timing import cpu_seconds, duration, observables, show

import bondpremia as bp
from bondpremia.inference.likelihood.synthetic import synthetic_observables
from bondpremia_pipeline.store.paths import results
from bondpremia_pipeline.store.results import Results

REFERENCE = Path(__file__).resolve().parents[1] / "tests" / "reference"
ROUNDS = 40


def on_own_sample(model: bp.Model, quarters: int) -> bp.Likelihood:
    blank = bp.Likelihood(model, pd.DataFrame(1.0, range(quarters), list(model.observables)))
    return bp.Likelihood(model, synthetic_observables(blank, {}, np.random.default_rng(0))[0])


def speed() -> None:
    data = observables()[0]
    likelihoods = {
        "fiscal": bp.Likelihood(bp.fiscal_model(), data),
        "Epstein-Zin, with yields": on_own_sample(bp.epstein_zin_model(), len(data)),
        "fiscal, with yields": on_own_sample(bp.fiscal_model().with_yields([4, 20, 40]), len(data)),
    }

    def seconds(likelihood: bp.Likelihood) -> tuple[float, float]:
        point = np.array([likelihood.model.defaults[name] for name in likelihood.names])
        value, both = (partial(call, point) for call in (likelihood, likelihood.value_and_gradient))
        return cpu_seconds(value, 5, 1, at_least=0), cpu_seconds(both, 5, 1, at_least=0)

    # In turns, so that all meet the same load.
    least = np.min([[seconds(likelihood) for likelihood in likelihoods.values()] for _ in range(ROUNDS)], axis=0)
    show(f"{len(data)} quarters", "value", "and gradient", "in units of", "the first")
    for name, times, ratios in zip(likelihoods, least, least / least[0, 0], strict=True):
        met = (ratios <= (2, 5)).all() if name.startswith("Epstein") else None
        show(name, *map(duration, times), *(f"{ratio:.2f}" for ratio in ratios), met=met)


def posterior(folder: Path) -> None:
    stored = Results(folder / results("term_premium"))
    summary, ours = stored.summary(), stored.read("parameters")
    chains, accuracy = summary["convergence"], summary["accuracy"]
    figures = f"{chains['max_rhat']:.3f}", f"{chains['min_ess']:.0f}", f"{chains['divergent_share']:.2%}"
    show(f"to {summary['end']}: R-hat, ESS, divergent", *figures, met=not chains["problems"])
    shares = (f"{accuracy[f'large_{kind}_share']:.0%}" for kind in ("correction", "omission"))
    show("draws with a large risk correction; omission", *shares)
    if (path := REFERENCE / f"epstein_zin_posterior_{summary['end'][:4]}.csv").exists():
        theirs = pd.read_csv(path, index_col=0)
        gap = ((ours["mean"] - theirs["mean"]) / theirs["sd"]).abs().max()
        show("largest gap to the reference means, in sds", f"{gap:.3f}", met=gap < 0.15)


if __name__ == "__main__":
    speed()
    for argument in sys.argv[1:]:
        posterior(Path(argument))
