"""What `check_model` refuses, what it remarks on, and that its own solution is the compiled one."""

import runpy
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import bondpremia as bp
from bondpremia import Parameter, Prior
from bondpremia.inference.checks.model_mistakes import check_model
from bondpremia.perturbation.first_order.qz import qz_state_space

NAMES = ["consumption", "inflation", "short_rate"]
DATA = pd.DataFrame(2 * np.random.default_rng(0).standard_normal((60, 3)), columns=NAMES)


@pytest.fixture(scope="module")
def example(checkout):
    return runpy.run_path(str(checkout / "examples" / "new_keynesian.py"))["model"]


def revised(model, **changes):
    return model.revise(name="variant", equations=lambda *_: [], **changes)


def test_sound_models_pass_in_silence(example, fiscal, simulated_observables):
    assert check_model(example, DATA) == []
    assert check_model(example.configure(fixed=example.defaults), DATA) == []
    assert [check_model(model, simulated_observables) for model in fiscal.values()] == [[], []]


def test_the_uncompiled_solution_is_the_compiled_one(fiscal, simulated_observables):
    model = fiscal["calvo"]
    by_qz = qz_state_space(model, model.defaults, model.observables)
    space = bp.Likelihood(model, simulated_observables).state_space({})
    assert_allclose(by_qz.direct, space.direct, atol=1e-9)
    later = [s.loading @ np.linalg.matrix_power(s.transition, 7) @ s.impact for s in (by_qz, space)]
    assert_allclose(later[0], later[1], atol=1e-9)


def test_a_residual_is_named_with_its_equation_and_size(example):
    wrong = revised(example, steady_state=lambda p: {"demand": 0.5})
    with pytest.raises(bp.SolutionError, match=r"does not hold: equation 'demand' leaves a residual of 0\.1\. "):
        check_model(wrong, DATA)


def test_a_steady_state_that_holds_at_the_default_alone_names_the_parameter(example):
    frozen = revised(example, steady_state=lambda p: dict.fromkeys(["output", "consumption"], (5 / 6) ** (1 / 3)))
    with pytest.raises(bp.SolutionError, match=r"right at risk_aversion = 2 only.*'Phillips curve' leaves a residual"):
        check_model(frozen, DATA)
    assert check_model(frozen.configure(fixed={"risk_aversion": 2}), DATA) == []


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (
            DATA.assign(short_rate=DATA.short_rate / 100),
            r"scale of 'short_rate'.* 0\.0\d+ percent in the data and \d\.",
        ),
        (DATA * 100, "scale of 'consumption'"),
        (DATA.assign(inflation=0.0), "scale of 'inflation'"),
        (DATA.assign(consumption=DATA.consumption + 900), "level of 'consumption'"),
    ],
)
def test_data_far_from_the_models_scale_are_refused(example, data, message):
    with pytest.raises(bp.InputError, match=message):
        check_model(example, data)
    assert "far from the model's" in check_model(example, data, any_scale=True)[0]


def test_a_root_near_one_is_not_mistaken_for_a_wrong_scale(example):
    assert check_model(example.configure(fixed={"rho_technology": 0.999999}), DATA * [3, 1, 1]) == []


def test_a_mean_left_in_the_data_gets_a_remark(example):
    (remark,) = check_model(example, DATA + np.array([0, 0, 5]))
    assert "level of 'short_rate'" in remark


def test_fewer_shocks_than_observables(example):
    def observables(before, now, p):
        return {"hours": now.technology, "output": now.demand, **example.observables}

    model, data = revised(example, observables=observables), DATA.assign(hours=DATA.inflation, output=DATA.short_rate)
    with pytest.raises(bp.InputError, match=r"fewer shocks \(3\) than observables without measurement error \(4"):
        check_model(model, data)
    assert check_model(model.configure(measurement_error={"hours": 1}), data) == []


def test_enough_shocks_may_still_leave_the_likelihood_singular(example):
    with pytest.raises(bp.InputError, match="cannot move inflation, short_rate independently"):
        check_model(example.configure(fixed={"sigma_rate": 0, "inflation_error": 0}), DATA)
    constant = revised(example, observables=lambda before, now, p: example.observables | {"short_rate": p.price_cost})
    with pytest.raises(bp.InputError, match="no shock moves short_rate"):
        check_model(constant, DATA)


def test_a_model_that_is_indeterminate_throughout_its_prior(example):
    with pytest.raises(bp.SolutionError, match=r"indeterminate.*draws from the prior fail too"):
        check_model(example.configure(fixed={"rate_inflation": 0.5}), DATA)


@pytest.mark.parametrize(
    ("changes", "remark"),
    [
        ({"default": 0.5}, "cannot start at the parameters' defaults. No unique solution"),
        ({"default": -1}, "default of 'rate_inflation', -1, is impossible under its prior"),
        ({"upper": 1.8}, "of the prior of 'rate_inflation' lies outside its range, -inf to 1.8"),
        ({"name": "spare"}, "No equation or observable uses spare"),
    ],
)
def test_doubtful_parameters_get_a_remark(example, changes, remark):
    parameter = replace(Parameter("rate_inflation", 1.7, prior=Prior("gamma", 1.7, 0.2)), **changes)
    (found,) = check_model(revised(example, parameters=[parameter]), DATA)
    assert remark in found


def test_a_prior_outside_its_parameters_range_is_refused(example):
    with pytest.raises(bp.InputError, match="prior of 'discount_factor' lies outside its range, 0 to 1"):
        check_model(example.configure(priors={"beta": Prior("normal", 99, 1)}), DATA)
