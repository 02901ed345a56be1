"""The tuned kernels against the plain formulas that they stand for."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import bondpremia as bp
from bondpremia.kernels.small_matrices import multiply, padded
from bondpremia.perturbation.higher_order.sylvester import expected_terms
from bondpremia.perturbation.higher_order.symmetric import entries, places, substitute


@given(st.integers(0, 13), st.integers(0, 13), st.integers(1, 45), st.booleans())
def test_multiply_at_any_size(rows, inner, columns, in_place):
    generator = np.random.default_rng(columns)
    a, b = generator.standard_normal((rows, inner)), generator.standard_normal((inner, padded(columns)))
    with_margin = generator.standard_normal((rows + 2, padded(columns)))
    expected = with_margin.copy()
    expected[1:-1] = a @ b + in_place * expected[1:-1]
    out = with_margin[1:-1]
    multiply(a, b, out, out if in_place else None)
    np.testing.assert_allclose(with_margin, expected, rtol=0, atol=1e-13)


def pruned_by_the_formulas(process, shocks):
    both, n_x = process.states.stack(process.rules), len(process.states)
    parts, paths = np.zeros((3, both.n_z)), []
    for draw in shocks:
        parts[0, n_x:] = draw
        z1, z2, z3 = parts
        first = both.z @ z1
        second = both.z @ z2 + both.zz @ z1 @ z1 + both.s
        third = both.z @ z3 + both.zz @ z1 @ z2 + both.zz @ z2 @ z1 + both.zzz @ z1 @ z1 @ z1 + both.zs @ z1
        parts[:, :n_x] = first[:n_x], second[:n_x], third[:n_x]
        paths.append((both.level + first + second + third)[n_x:])
    return np.array(paths)


@pytest.mark.parametrize("rho", [0.9, 1e-9, 0.0])
@pytest.mark.parametrize("power", [0, 2, 3])
def test_a_shock_is_folded_into_its_state_only_where_that_is_exact(power, rho):
    """With a power, y depends on x's lag apart from x, but not at first order."""
    model = bp.Model(
        name="lag",
        variables=["x", "y"],
        shocks=["u"],
        parameters=[],
        equations=lambda before, now, ahead, shock, p: [
            bp.Equation("x", now.x, rho * before.x + 0.1 * shock.u),
            bp.Equation("y", now.y, bp.exp(now.x) + before.x**power + 0.5 * ahead.y),
        ],
        steady_state=lambda p: {"x": 0, "y": 2 if power else 4},
    )
    process, shocks = bp.solve(model, order=3, warn=False).process(), np.random.default_rng(0).standard_normal((50, 1))
    np.testing.assert_allclose(process.simulate(shocks), pruned_by_the_formulas(process, shocks), rtol=0, atol=1e-12)


def test_a_long_simulation_crosses_its_blocks(fiscal):
    process, shocks = (
        bp.solve(fiscal["published"], order=3).process(),
        np.random.default_rng(0).standard_normal((900, 6)),
    )
    np.testing.assert_allclose(process.simulate(shocks), pruned_by_the_formulas(process, shocks), rtol=0, atol=1e-9)


@pytest.mark.parametrize(("rho", "sigma"), [(0.9, 0.1), (0.0, 0.1), (0.5, 0.0), (0.0, 0.0)])
def test_folded_arguments_give_the_rules_of_unfolded_ones(rho, sigma):
    def rules(hide):
        def equations(before, now, ahead, shock, p):
            return [
                bp.Equation("x", now.x, hide(p.rho * before.x) + hide(p.sigma * shock.u)),
                bp.Equation("k", now.k, hide(before.k / 2) + hide(shock.v / 10) + now.x * now.y / 10),
                bp.Equation("y", now.y, bp.exp(now.x) + ahead.y * bp.exp(ahead.k - 2 * ahead.x) / 2),
            ]

        parameters = [bp.Parameter("rho", rho), bp.Parameter("sigma", sigma)]
        model = bp.Model(
            name="folded",
            variables=["x", "k", "y"],
            shocks=["u", "v"],
            parameters=parameters,
            equations=equations,
            steady_state=lambda p: {"x": 0, "k": 0, "y": 2},
        )
        return bp.solve(model, order=3, warn=False).process().rules.coefficients, len(model.derived["sums"])

    (folded, few), (unfolded, many) = rules(lambda x: x), rules(lambda x: bp.log(bp.exp(x)))
    assert (few, many) == (2, 4)
    np.testing.assert_allclose(folded, unfolded, rtol=0, atol=1e-12)


@given(st.integers(1, 7), st.integers(1, 7), st.integers(1, 3), st.booleans())
def test_packed_substitution_is_that_of_whole_tensors(n_x, n_z, degree, triangular):
    generator = np.random.default_rng(n_x)
    across = np.tril(generator.standard_normal((n_z, n_x)), -1 if triangular else n_x)
    packed = generator.standard_normal((entries(n_x, degree).shape[1], 8))
    whole = packed[places(n_x, degree)]
    for _ in range(degree):
        whole = np.tensordot(across, whole, (1, degree - 1))
    np.testing.assert_allclose(substitute(packed, across, degree), whole[*entries(n_z, degree)], atol=1e-11)


@pytest.mark.parametrize("degree", [1, 2, 3])
@pytest.mark.parametrize("schur", [False, True])
def test_the_sylvester_equation_holds(degree, schur):
    generator = np.random.default_rng(0)
    mixing, left, right = (0.3 * generator.standard_normal(shape) for shape in ((3, 3), (7, 6), (6, 7)))
    forcing = generator.standard_normal((3, entries(7, degree).shape[1]))
    expected = expected_terms(mixing, forcing, left, right, degree, schur)
    whole = (forcing + mixing @ expected)[:, places(7, degree)]
    for _ in range(degree):
        whole = np.tensordot(whole, left @ right, (1, 0))
    np.testing.assert_allclose(expected[:, places(7, degree)], whole, atol=1e-12)
