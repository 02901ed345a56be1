import math

import numpy as np
import pandas as pd
import pytest
from scipy import integrate, stats

import bondpremia as bp
from bondpremia.inference.priors import JointPrior

WHOLE = [
    bp.Prior("beta", 1.5, 0.4, support=(-1, 3)),
    bp.Prior("gamma", 2, 0.5, support=(1, math.inf)),
    bp.Prior("inverse_gamma", 2, 0.3, support=(0.5, math.inf)),
    bp.Prior("inverse_gamma2", 0.5, 0.1),
    bp.Prior("weibull", 0.5, 0.4, support=(-1, math.inf)),
]
CUT = [
    bp.Prior("normal", 0, 1, bounds=(-math.inf, 0.5)),
    bp.Prior("normal", 0, 1, bounds=(1, math.inf)),
    bp.Prior("inverse_gamma", 0.1, math.inf, bounds=(0.05, 3)),
]


def integral(prior, function):
    joint = JointPrior({"x": prior})
    return integrate.quad(lambda x: function(x) * np.exp(joint.log_density(np.array([x]))), *prior.limits)[0]


@pytest.mark.parametrize("prior", WHOLE, ids=repr)
def test_a_density_has_the_declared_moments(prior):
    moments = [integral(prior, f) for f in (lambda _: 1, lambda x: x, lambda x: (x - prior.mean) ** 2)]
    assert moments == pytest.approx([1, prior.mean, prior.sd**2], rel=1e-6)


@pytest.mark.parametrize(("family", "tail"), [("inverse_gamma", -3), ("inverse_gamma2", -3)])
def test_an_infinite_sd_is_the_thinnest_tail_without_a_variance(family, tail):
    prior = bp.Prior(family, 0.7, math.inf)
    assert integral(prior, lambda x: x) == pytest.approx(0.7)
    far = JointPrior({"x": prior}).log_density(np.exp([[20], [21]]))
    assert far[1] - far[0] == pytest.approx(tail)


def test_bounds_cut_without_renormalising():
    densities = JointPrior({"x": CUT[0]}).log_density(np.array([[-1], [0.5], [0.6]]))
    assert densities == pytest.approx([*stats.norm.logpdf([-1, 0.5]), -np.inf])


@pytest.mark.parametrize("prior", WHOLE + CUT, ids=repr)
def test_draws_slopes_and_the_unbounded_space_follow_the_density(prior):
    joint, h = JointPrior({"x": prior}), 1e-6
    draws = joint.draw(np.random.default_rng(0), 20_000)
    assert draws.mean() == pytest.approx(integral(prior, lambda x: x) / integral(prior, lambda _: 1), rel=0.03)
    x = draws[:20]
    u = joint.unbounded(x)
    up, down = joint.bounded(u + h), joint.bounded(u - h)
    assert joint.bounded(u) == pytest.approx(x)
    assert joint.stretch(x) == pytest.approx((up - down) / (2 * h), rel=1e-5)
    assert joint.stretch_slope(x) == pytest.approx(np.log(joint.stretch(up) / joint.stretch(down)) / (2 * h), abs=1e-5)
    rise = joint.marginal_log_densities(up) - joint.marginal_log_densities(down)
    assert joint.gradient(x) == pytest.approx(rise / (up - down), rel=1e-4)
    assert np.isfinite(joint.log_density(joint.centre) + joint.spread)


def test_a_plain_prior_is_written_as_checkpoints_know_it():
    assert repr(bp.Prior("beta", 0.5, 0.2)) == "Prior(family='beta', mean=0.5, sd=0.2)"
    assert repr(CUT[1]) == "Prior(family='normal', mean=0, sd=1, bounds=(1.0, inf))"


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("gamma", 1, math.inf), "finite sd"),
        (("gamma", 1, 1, (2, math.inf)), "a mean above 2"),
        (("gamma", 1, 1, (0, 5)), "to inf"),
        (("beta", 1, 2, (0, 2)), "between 0 and 2"),
        (("normal", 1, 1, (0, 2)), "no support"),
        (("beta", 0.5, 0.1, None, (2, 3)), "leave some"),
        (("beta", 0.5, 0.1, None, (1, 0)), "the smaller first"),
    ],
)
def test_an_impossible_prior_is_refused(arguments, message):
    with pytest.raises(bp.InputError, match=message):
        bp.Prior(*arguments)


def test_the_mode_and_the_samplers_respect_bounds():
    from bondpremia.inference.samplers.density import log_density
    from bondpremia.inference.samplers.whitened_posterior import Target

    idle = [bp.Parameter(f"idle{k}", q.centre, prior=q) for k, q in enumerate(WHOLE + CUT)]
    model = bp.Model(
        name="mean",
        variables=["x"],
        shocks=["e"],
        parameters=[bp.Parameter("mu", 0, prior=bp.Prior("normal", 0, 1, bounds=(0, 0.3))), *idle],
        equations=lambda before, now, ahead, shock, p: [bp.Equation("x", now.x, p.mu + shock.e)],
        steady_state=lambda p: {"x": p.mu},
        observables=lambda before, now, p: {"x": now.x},
    )
    likelihood = bp.Likelihood(model, pd.DataFrame({"x": np.full(30, 100.0)}))
    mode = bp.find_mode(likelihood, starts=1)
    assert mode.parameters[["mu", "idle6"]].tolist() == pytest.approx([0.3, 1], abs=1e-4)
    target = Target.around(mode, likelihood)
    density = log_density(target, gradient=True)
    for w in np.random.default_rng(0).normal(size=(3, len(likelihood.names))):
        x = target.parameters(w)
        expected = likelihood(x) + target.prior.log_density(x) + np.log(target.prior.stretch(x)).sum()
        differences = [(density(w + step)[0] - density(w - step)[0]) / 2e-6 for step in 1e-6 * np.eye(len(w))]
        assert density(w)[0] == pytest.approx(expected)
        assert density(w)[1] == pytest.approx(differences, rel=1e-4, abs=1e-5)
