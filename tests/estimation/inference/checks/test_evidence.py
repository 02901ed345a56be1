"""The marginal likelihood against quadrature and against the reference values."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from scipy import special, stats

import bondpremia as bp
from bondpremia.inference.checks.evidence import log_evidence
from bondpremia.inference.priors import JointPrior

WANDERING = np.array([0.4, 1.1, 1.9, 1.6, 2.8, 3.1, 2.5, 3.6, 4.4, 3.9])


def problem(rho, spare=None):
    parameters = [bp.Parameter("rho", 0.5, prior=rho), bp.Parameter("size", 0.01, prior=bp.Prior("gamma", 0.01, 0.004))]
    model = bp.Model(
        name="persistent",
        variables=["y"],
        shocks=["e"],
        parameters=[*parameters, bp.Parameter("spare", 0.5, prior=spare)],
        equations=lambda before, now, ahead, shock, p: [bp.Equation("y", now.y - p.rho * before.y, p.size * shock.e)],
        steady_state=lambda p: {"y": 0},
        observables=lambda before, now, p: {"y": now.y},
    )
    likelihood = bp.Likelihood(model, pd.DataFrame({"y": WANDERING}))
    return likelihood, bp.find_mode(likelihood, starts=2)


def by_quadrature(rho_prior, lowest=-1, highest=1):
    """The log evidence, and a function that draws chains from the same grid, each draw `repeated` in a row."""
    steps, cells = np.array([highest - lowest, 0.04]) / 600, np.arange(600) + 0.5
    rho, size = (grid.ravel() for grid in np.meshgrid(lowest + steps[0] * cells, steps[1] * cells))
    y = WANDERING / 100
    kernel = rho_prior.logpdf(rho) + stats.gamma(6.25, scale=0.0016).logpdf(size)
    kernel += stats.norm.logpdf(y[0], 0, size / np.sqrt(1 - rho**2))
    kernel += stats.norm.logpdf(y[1:, None], rho * y[:-1, None], size).sum(axis=0)
    cumulative = special.softmax(kernel).cumsum()

    def chains(seed, draws, repeated=1, **others):
        generator = np.random.default_rng(seed)
        picked = np.searchsorted(cumulative, generator.random((4, draws)))
        jitter = steps[:, None, None] * generator.uniform(-0.5, 0.5, (2, 4, draws))
        values = {"rho": rho[picked] + jitter[0], "size": size[picked] + jitter[1], **others}
        variables = {name: (("chain", "draw"), np.repeat(x, repeated, axis=1)) for name, x in values.items()}
        return xr.DataTree.from_dict({"posterior": xr.Dataset(variables)})

    return special.logsumexp(kernel) + np.log(steps.prod()), chains


@pytest.fixture(scope="module")
def near_unit_root():
    """A third of this prior is explosive, and the posterior leans on that edge."""
    return *problem(bp.Prior("normal", 0.9, 0.25)), *by_quadrature(stats.norm(0.9, 0.25))


def test_all_three_against_quadrature(near_unit_root):
    likelihood, mode, exact, chains = near_unit_root
    evidence = log_evidence(likelihood, mode, chains(0, 3000))
    assert abs(evidence.bridge - exact) < 3 * evidence.bridge_error < 0.03
    assert evidence.harmonic_mean == pytest.approx(exact, abs=0.05)
    assert evidence.laplace == pytest.approx(exact, abs=0.4)
    assert evidence.notes == ()


def test_the_bridge_error_is_the_spread_over_correlated_chains(near_unit_root):
    likelihood, mode, exact, chains = near_unit_root
    runs = [log_evidence(likelihood, mode, chains(seed, 40, repeated=5), seed) for seed in range(30)]
    scores = np.array([(run.bridge - exact) / run.bridge_error for run in runs])
    assert abs(scores.mean()) < 0.6
    assert 0.65 < scores.std() < 1.45


def test_one_draw_in_a_thin_tail_does_not_decide_the_harmonic_mean(near_unit_root):
    likelihood, mode, exact, chains = near_unit_root
    trace = chains(4, 100)
    trace["posterior"]["rho"].values[0, -1], trace["posterior"]["size"].values[0, -1] = 1 - 2e-7, 0.008
    assert log_evidence(likelihood, mode, trace).harmonic_mean == pytest.approx(exact, abs=0.2)


def test_workers_change_nothing(near_unit_root):
    likelihood, mode, _, chains = near_unit_root
    with ThreadPoolExecutor(2) as pool:
        assert log_evidence(likelihood, mode, chains(1, 600), 5, pool) == log_evidence(
            likelihood, mode, chains(1, 600), 5
        )


def test_a_flat_direction_has_no_laplace_but_a_bridge(near_unit_root):
    *_, exact, chains = near_unit_root
    with pytest.warns(bp.BondpremiaWarning):
        flat = problem(bp.Prior("normal", 0.9, 0.25), spare=bp.Prior("uniform", 0.5, 12**-0.5))
    evidence = log_evidence(*flat, chains(2, 1000, spare=np.random.default_rng(9).random((4, 1000))))
    assert evidence.laplace is None
    assert "not positive definite along spare" in evidence.notes[0]
    assert abs(evidence.bridge - exact) < 3 * evidence.bridge_error


@pytest.mark.filterwarnings("ignore::bondpremia.BondpremiaWarning")
def test_a_mode_on_the_edge_of_its_prior_has_no_laplace():
    likelihood, mode = problem(bp.Prior("uniform", 0.25, 0.5 * 12**-0.5))
    exact, chains = by_quadrature(stats.uniform(0, 0.5), 0, 0.5)
    curved = replace(mode, flat_directions=(), hessian=np.diag([100, 1e5]))
    evidence = log_evidence(likelihood, curved, chains(3, 1000))
    assert evidence.laplace is None
    assert "still rises in rho" in evidence.notes[0]
    assert abs(evidence.bridge - exact) < 3 * evidence.bridge_error


def test_stuck_or_foreign_chains_give_no_number(near_unit_root):
    likelihood, mode, _, chains = near_unit_root
    stuck = log_evidence(likelihood, mode, chains(0, 1, repeated=100))
    assert (stuck.bridge, stuck.bridge_error, stuck.harmonic_mean) == (None, None, None)
    assert "too few distinct draws" in stuck.notes[0]
    with pytest.raises(bp.InputError, match="other parameters"):
        log_evidence(likelihood, mode, chains(0, 50, extra=np.ones((4, 50))))


def textbook_harmonic_mean(likelihood, draws):
    """In the parameters themselves, as the reference has it, and the log of the weight that falls where they can be."""
    prior, size = JointPrior(likelihood.model.priors), draws.shape[1]
    fitted, held_out = np.split(draws, 2)
    centre, root = fitted.mean(axis=0), np.linalg.cholesky(np.cov(fitted.T))
    distance = (np.linalg.solve(root, (held_out - centre).T) ** 2).sum(axis=0)
    ratio = -distance / 2 - np.log(np.sqrt(2 * np.pi) * np.diag(root)).sum() - prior.log_density(held_out)
    ratio -= [likelihood(point) for point in held_out]
    inside = distance < stats.chi2(size).ppf(0.9)
    normal = centre + np.random.default_rng(0).standard_normal((1000, size)) @ root.T
    possible = np.isfinite(prior.log_density(normal) + [likelihood(point) for point in normal])
    return np.log(0.9 * len(held_out)) - special.logsumexp(ratio[inside]), np.log(possible.mean())


@pytest.mark.parametrize(
    ("pricing", "at_mode", "laplace", "harmonic"),
    [("published", 3402.753, 3307.8, 3308.0), ("calvo", 3406.065, 3309.1, 3309.6)],
)
def test_reference_values(fiscal, us_observables, pricing, at_mode, laplace, harmonic):
    likelihood = bp.Likelihood(fiscal[pricing], us_observables)
    mode = bp.find_mode(likelihood, starts=2)
    trace = bp.sample_nuts(likelihood, mode, draws=700, tune=150, chains=2, seed=0)
    evidence = log_evidence(likelihood, mode, trace)
    assert mode.log_posterior == pytest.approx(at_mode, abs=1e-3)
    assert evidence.laplace == pytest.approx(laplace, abs=0.05)

    # The reference's weighting density spills over the edge of the parameter space, which raises it by that mass.
    # At this length a harmonic mean has a standard error near 0.1, and the reference is rounded to 0.1.
    textbook, log_inside = textbook_harmonic_mean(likelihood, bp.thinned_draws(trace)[likelihood.names].to_numpy())
    assert textbook == pytest.approx(harmonic, abs=0.35)
    assert evidence.harmonic_mean == pytest.approx(harmonic + log_inside, abs=0.35)
    assert evidence.bridge == pytest.approx(harmonic + log_inside, abs=0.05 + 3 * evidence.bridge_error)
