"""Both samplers against a posterior known by quadrature and against the reference posterior."""

import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pymc as pm
import pytest
import xarray as xr
from scipy import stats

import bondpremia as bp
from bondpremia.imports import package_versions, source_files
from bondpremia.inference.samplers import checkpoints, nuts
from bondpremia.inference.samplers.convergence import Convergence


def autoregression(**priors):
    return bp.Model(
        name="AR(1)",
        variables=["x"],
        shocks=["u"],
        parameters=[bp.Parameter(name, prior.mean, prior=prior) for name, prior in priors.items()],
        equations=lambda before, now, ahead, shock, p: [bp.Equation("x", now.x, p.rho * before.x + p.sigma * shock.u)],
        steady_state=lambda p: {"x": 0},
        observables=lambda before, now, p: {"x": now.x},
    )


PRIORS = {"rho": bp.Prior("beta", 0.5, 0.2), "sigma": bp.Prior("gamma", 0.02, 0.01)}
DATA = pd.DataFrame({"x": [1.2, 0.3, 1.9, 2.4, 0.8, -0.5, -1.7, -0.9, 0.4, 2.2, 1.5, 0.1]})


@pytest.fixture(scope="module")
def problem():
    likelihood = bp.Likelihood(autoregression(**PRIORS), DATA)
    return likelihood, bp.find_mode(likelihood)


def exact_moments():
    rho, sigma = np.meshgrid(np.linspace(0.001, 0.999, 400), np.linspace(0.002, 0.06, 400))
    x = DATA["x"].to_numpy() / 100
    density = stats.beta(2.625, 2.625).pdf(rho) * stats.gamma(4, scale=0.005).pdf(sigma)
    density *= stats.norm(0, sigma / np.sqrt(1 - rho**2)).pdf(x[0])
    density *= np.prod([stats.norm(rho * x[t - 1], sigma).pdf(x[t]) for t in range(1, len(x))], axis=0)
    means = np.array([np.average(grid, weights=density) for grid in (rho, sigma)])
    return means, np.sqrt([np.average(grid**2, weights=density) for grid in (rho, sigma)] - means**2)


@pytest.mark.parametrize(("sample", "draws"), [(bp.sample_metropolis, 8000), (bp.sample_nuts, 1500)])
def test_a_posterior_known_by_quadrature(problem, sample, draws):
    trace = sample(*problem, draws=draws, seed=1)
    diagnosis, (means, sds) = bp.convergence(trace), exact_moments()
    assert diagnosis.problems == []
    assert (np.abs(diagnosis.table["mean"] - means) < 4 * diagnosis.table["mcse"]).all()
    np.testing.assert_allclose(diagnosis.table["sd"], sds, rtol=0.06)
    if sample is bp.sample_metropolis:
        assert trace["sample_stats"]["accepted"].mean() == pytest.approx(0.25, abs=0.03)


@pytest.mark.parametrize("pricing", ["published", "calvo"])
def test_short_nuts_run_against_the_reference_posterior(fiscal, us_observables, reference, pricing):
    likelihood = bp.Likelihood(fiscal[pricing], us_observables)
    trace = bp.sample_nuts(likelihood, bp.find_mode(likelihood, starts=2), draws=400, tune=200, seed=0)
    table, expected = bp.convergence(trace).table, reference(f"fiscal_posterior_{pricing}", index_col="parameter")
    error = np.sqrt(table["mcse"] ** 2 + expected["sd"] ** 2 / 5500)  # the reference has Monte Carlo error too
    assert ((table["mean"] - expected["mean"]).abs() / error).max(skipna=False) < 4
    premium = bp.premium_density(fiscal[pricing], bp.thinned_draws(trace, 100), longest=4).premium["mean_bp"]
    assert abs(premium.mean() - {"published": 32.9, "calvo": 33.9}[pricing]) < 4 * premium.sem()


@pytest.mark.parametrize("sample", [bp.sample_metropolis, bp.sample_nuts])
def test_draws_depend_on_the_seed_and_not_on_workers_or_checkpoints(problem, sample):
    options, store = {"draws": 100, "tune": 100, "chains": 3}, {}
    alone = sample(*problem, **options, checkpoints=store)["posterior"]
    with ThreadPoolExecutor(2) as pool:
        assert sample(*problem, **options, executor=pool)["posterior"].equals(alone)
    store.popitem()
    assert sample(*problem, **options, checkpoints=store)["posterior"].equals(alone)
    assert not sample(*problem, **options, seed=1, checkpoints=store)["posterior"].equals(alone)


@pytest.mark.parametrize(("sample", "pieces"), [(bp.sample_metropolis, 4), (bp.sample_nuts, 2)])
@pytest.mark.parametrize("cause", ["code", "nutpie 0.1", "does not say"])
def test_checkpoints_of_other_code_are_set_aside(problem, sample, pieces, cause, monkeypatch, tmp_path):
    store, options = {}, {"draws": 20, "tune": 20, "chains": 2}
    (tmp_path / "edit.py").write_text("jacobian *= 3")
    with monkeypatch.context() as earlier:
        earlier.setattr(checkpoints, "_stamp", checkpoints._stamp.__wrapped__)
        if cause == "code":
            earlier.setattr(checkpoints, "source_files", lambda name: [*source_files(name), tmp_path / "edit.py"])
        else:
            earlier.setattr(checkpoints, "package_versions", lambda: package_versions() | {"nutpie": "0.1"})
        right = sample(*problem, **options, checkpoints=store)["posterior"]
    for arrays in store.values():
        arrays["draws"] = arrays["draws"] + 1
        if cause == "does not say":
            del arrays["stamp"]
    with pytest.warns(bp.BondpremiaWarning, match=f"{cause}.*set aside") as caught:
        again = sample(*problem, **options, checkpoints=store)
    assert [warning.category for warning in caught].count(bp.BondpremiaWarning) == 1
    resumed = sample(*problem, **options, checkpoints=store)
    assert (again.attrs["resumed"], resumed.attrs["resumed"]) == (0, pieces)
    assert again["posterior"].equals(right) and resumed["posterior"].equals(right)


@pytest.mark.parametrize(("sampler", "chain"), [("nuts", "nuts_chain"), ("metropolis", "metropolis_chain")])
def test_the_stamp_covers_all_that_makes_a_draw(sampler, chain):
    files = {path.stem for path in source_files(f"bondpremia.inference.samplers.{sampler}")}
    assert files >= {sampler, chain, "pymc_model", "priors", "op", "kernel", "filter", "doubling", "tape"}


@pytest.mark.parametrize("first", [None, {"rho": 0.5 + 1e-12}, {"rho": 0.9}])
def test_no_search_for_the_mode_starts_twice_from_one_point(problem, first, monkeypatch):
    from bondpremia.inference import mode

    climb, starts = mode._climb, []
    monkeypatch.setattr(mode, "_climb", lambda f, start, scale: starts.append(start) or climb(f, start, scale))
    assert len(bp.find_mode(problem[0], starts=3, first=first).starts) == 3
    assert len(np.unique(np.round(starts[:3], 6), axis=0)) == 3


@pytest.mark.parametrize("workers", [0, 1])
def test_progress_moves_with_the_draws_of_a_chain(problem, workers, monkeypatch):
    def chain(*arguments):
        *settings, report = arguments
        report(7)
        assert heard.wait(600)
        return run_chain(*settings, report)

    heard, amounts, run_chain = threading.Event(), [], nuts.run_chain
    monkeypatch.setattr(nuts, "run_chain", chain)
    with ThreadPoolExecutor(1) as pool:
        options = {"executor": pool if workers else None, "progress": lambda n: (amounts.append(n), heard.set())}
        bp.sample_nuts(*problem, draws=30, tune=20, chains=1, **options)
    assert (amounts[0], sum(amounts)) == (7, 50)


def test_any_count_of_divergences_is_recorded():
    """Half of this prior is explosive. Chains this short meet the counts at which nutpie's own conversion fails."""
    model = autoregression(**PRIORS | {"rho": bp.Prior("normal", 0.99, 0.02)})
    likelihood = bp.Likelihood(model, DATA)
    mode, counts = bp.find_mode(likelihood, starts=1), set()
    for seed in range(40):
        trace = bp.sample_nuts(likelihood, mode, draws=4, tune=4, chains=1, seed=seed)
        counts.add(count := int(trace["sample_stats"]["diverging"].sum()))
        assert trace["divergences"]["rho"].shape == (count,)
        assert (trace["divergences"]["rho"] < 1.001).all()
    assert 2 in counts


def test_more_draws_extend_the_chains(problem):
    store, options = {}, {"tune": 200, "chains": 1}
    short = bp.sample_metropolis(*problem, draws=10_500, checkpoints=store, **options)["posterior"]["rho"]
    kept = dict(store)
    long = bp.sample_metropolis(*problem, draws=11_000, checkpoints=store, **options)["posterior"]["rho"]
    np.testing.assert_array_equal(long[:, :10_500], short)
    assert len(store) == len(kept) + 1  # only the last stretch is new


@pytest.mark.parametrize("changed", ["data", "prior", "tune"])
def test_checkpoints_of_another_problem_are_not_used(problem, changed):
    store, options = {}, {"draws": 50, "tune": 50, "chains": 1}
    bp.sample_metropolis(*problem, checkpoints=store, **options)
    model = autoregression(**PRIORS | ({"rho": bp.Prior("beta", 0.6, 0.2)} if changed == "prior" else {}))
    likelihood = bp.Likelihood(model, DATA + 0.01 * (changed == "data"))
    bp.sample_metropolis(likelihood, problem[1], checkpoints=store, **options | {"tune": 50 + (changed == "tune")})
    assert len(store) == 4


@pytest.mark.parametrize("eager", [True, False])
def test_the_op_in_a_model_of_ones_own(problem, eager):
    likelihood, _ = problem
    with pm.Model() as model:
        pm.Potential("likelihood", bp.likelihood_term(likelihood, [pm.Flat("rho"), pm.Flat("sigma")], eager))
    point = {"rho": 0.4, "sigma": 0.012}
    value, gradient = likelihood.value_and_gradient(point)
    assert model.compile_logp()(point) == pytest.approx(value)
    np.testing.assert_allclose(model.compile_dlogp()(point), gradient)


def test_a_flat_direction_is_named_and_sampling_goes_on():
    likelihood = bp.Likelihood(autoregression(**PRIORS, idle=bp.Prior("uniform", 0, 1)), DATA)
    with pytest.warns(bp.BondpremiaWarning, match="not positive definite.* idle"):
        mode = bp.find_mode(likelihood)
    draws = bp.sample_metropolis(likelihood, mode, draws=5000, tune=1000, chains=2)["posterior"]["idle"]
    assert float(draws.std()) == pytest.approx(1, abs=0.08)


def test_chains_that_disagree_are_not_called_converged():
    draws = np.random.default_rng(0).standard_normal((4, 500)) + np.arange(4)[:, None]
    trace = xr.DataTree.from_dict({"posterior": xr.Dataset({"x": (("chain", "draw"), draws)}), "sample_stats": None})
    diagnosis = bp.convergence(trace)
    assert "R-hat is" in diagnosis.problems[0]
    assert "2.0% of the draws diverged" in Convergence(diagnosis.table, 0.02).problems


@pytest.mark.parametrize("sample", [bp.sample_metropolis, bp.sample_nuts])
def test_too_many_draws_are_refused(problem, sample, monkeypatch):
    monkeypatch.delattr("bondpremia.inference.samplers.density.log_density")  # before anything is compiled
    with pytest.raises(bp.InputError, match="too many"):
        sample(*problem, draws=10**10)
