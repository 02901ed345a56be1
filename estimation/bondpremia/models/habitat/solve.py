"""The equilibrium under simple rules: the one that continues from risk neutrality as risk aversion rises."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
from scipy.linalg import lapack

from bondpremia.errors import SolutionError
from bondpremia.models.habitat.bonds import exposure
from bondpremia.models.habitat.calibration import Calibration, calibrate
from bondpremia.models.habitat.economy import drift, risk_prices, under_rules
from bondpremia.models.habitat.equilibrium import Equilibrium
from bondpremia.models.habitat.fixed_point import NoFixedPoint, fixed_point

_TOLERANCE = 1e-10
_TOLERANCE_ON_THE_WAY = 1e-6
_ZERO_ROOT = 1e-9
_STEPS = 10
_ATTEMPTS = 300


class _RootsDoNotSplit(NoFixedPoint):
    """The K smallest roots cannot be told from the rest, or do not move wealth."""


def solve_habitat(case: str = "rigid", parameters: Mapping[str, float] | None = None) -> Equilibrium:
    """Solve the preferred-habitat model of Kamdar and Ray (2025) under simple policy rules.

    Args:
        case: `rigid` has fixed prices, and risk in the natural rate only. `demand` adds shocks to bond demand.
            `general` adds cost-push shocks and sticky prices as well.
        parameters: Values by name or symbol, in place of our calibration's.

    Returns:
        The equilibrium that continues from risk-neutral arbitrageurs.

    Raises:
        SolutionError: If none is found, the rule is indeterminate, or the loss is infinite.
    """
    return solve(calibrate(case, parameters))


def solve(p: Calibration) -> Equilibrium:
    """The equilibrium at `p`, or a `SolutionError` that says what failed and at which risk aversion.

    A peg is the one rule that may come back with `determinate` false: the smallest root then selects an equilibrium.
    """
    found = _first(p)
    path = [(found.calibration.risk_aversion, guess_from(found))]
    last_usable = None
    step = p.risk_aversion / _STEPS
    for _ in range(_ATTEMPTS):
        reached = path[-1][0]
        if _defect(found) is None:
            last_usable = reached
        if reached == p.risk_aversion:
            return _usable(found, last_usable)
        target = reached + step if reached + 1.01 * step < p.risk_aversion else p.risk_aversion
        tolerance = _TOLERANCE if target == p.risk_aversion else _TOLERANCE_ON_THE_WAY
        try:
            found = _converge(replace(p, risk_aversion=target), _predict(path, target), tolerance)
        except NoFixedPoint:
            step /= 2
            if step < 1e-4 * reached:
                break
        else:
            path.append((target, guess_from(found)))
            step = min(1.5 * step, p.risk_aversion / _STEPS)
    _usable(found, last_usable)
    raise SolutionError(
        f"The fixed point for bond prices does not converge at risk aversion {p.risk_aversion:g}. The last risk "
        f"aversion reached is {path[-1][0]:.6g}. {_why_it_ends(found)}"
    )


def solve_from(p: Calibration, guess: np.ndarray) -> Equilibrium:
    """The equilibrium next to `guess`, without continuation: for searches that move in small steps."""
    try:
        return _usable(_converge(p, guess, _TOLERANCE), None)
    except NoFixedPoint:
        raise SolutionError(
            f"The fixed point for bond prices does not converge from the given start, at risk aversion "
            f"{p.risk_aversion:g}. Lower risk_aversion (a), or make the shocks smaller."
        ) from None


def guess_from(equilibrium: Equilibrium) -> np.ndarray:
    """The unknowns of the fixed point, (M, e), as one vector."""
    return np.append(equilibrium.pricing, equilibrium.variables.short_rate)


def exogenous_rate_guess(p: Calibration, natural_rate_pricing: float) -> np.ndarray:
    """(M, e) if the short rate follows the shocks alone and only v is priced, with M_v as given."""
    n = 2 * len(p.factors) + 2
    pricing = np.diag([natural_rate_pricing, *_decays(p)[1:], *np.zeros(len(p.factors))])
    return np.append(pricing, under_rules(p).short_rate[:n])


def _first(p: Calibration) -> Equilibrium:
    """The start of the continuation. Without feedback the roots are tied at a = 0, so it starts a little above."""
    guess = exogenous_rate_guess(p, p.natural_rate_decay)
    tied = p.rate_on_output == 0 and not p.sticky_prices
    failure = NoFixedPoint()
    for share in (0.1, 0.01, 1e-3, 1e-4) if tied else (0,):
        start = replace(p, risk_aversion=share * p.risk_aversion)
        try:
            if not tied:
                # At a = 0 the macroeconomy ignores bond prices, so two plain updates all but finish the job.
                guess = guess_from(_converge(start, guess_from(_converge(start, guess, np.inf)), np.inf))
            return _converge(start, guess, _TOLERANCE)
        except NoFixedPoint as error:
            failure = error
    if isinstance(failure, _RootsDoNotSplit):
        raise SolutionError(f"The policy rule is indeterminate, even at risk aversion 0. {_stronger_rule(p)}")
    raise SolutionError(
        f"The fixed point for bond prices does not converge, even at risk aversion {start.risk_aversion:g}. "
        "Lower risk_aversion (a), or bring the other parameters closer to their defaults."
    )


def _predict(path: list[tuple[float, np.ndarray]], risk_aversion: float) -> np.ndarray:
    if len(path) == 1:
        return path[0][1]
    (before, earlier), (last, latest) = path[-2:]
    return latest + (latest - earlier) * (risk_aversion - last) / (last - before)


def _defect(found: Equilibrium) -> tuple[str, str] | None:
    """What makes an equilibrium unusable, and the cure."""
    p, roots = found.calibration, found.roots.real
    k = len(p.factors)
    if not found.determinate and not p.is_peg:
        return f"The policy rule is indeterminate (root {k + 1} is {roots[k]:.3g}, not positive)", _stronger_rule(p)
    if roots[k - 1] >= p.discount_rate / 2:
        problem = f"The loss is infinite (wealth disperses at rate {roots[k - 1]:.3g}, above half the discount rate)"
        return problem, "Lower risk_aversion (a) or household_wealth (B), or let policy respond less to wealth."
    return None


def _usable(found: Equilibrium, last_usable: float | None) -> Equilibrium:
    if (defect := _defect(found)) is None:
        return found
    last = "" if last_usable is None else f" The last risk aversion reached without this is {last_usable:.6g}."
    raise SolutionError(f"{defect[0]} at risk aversion {found.calibration.risk_aversion:.6g}.{last} {defect[1]}")


def _why_it_ends(last: Equilibrium) -> str:
    k = len(last.calibration.factors)
    wealth, above = last.roots.real[k - 1 : k + 1]
    if above - wealth > 0.1 * last.calibration.discount_rate:
        return "Set risk_aversion (a) below that, or make the shocks smaller."
    return (
        f"There roots {k} and {k + 1} meet, near {wealth:.2g}, and wealth is left without a saddle path. "
        "Set risk_aversion (a) below that, or bring chi_ib, chi_qb and B closer to 0."
    )


def _stronger_rule(p: Calibration) -> str:
    if p.sticky_prices:
        return "Set rate_on_inflation (f_pi) above 1, with a moderate, positive rate_on_output (f_x)."
    return "Raise rate_on_output (f_x); or, for a peg, give chi_iv and chi_bar the same positive value, with a > 0."


def _decays(p: Calibration) -> np.ndarray:
    return np.array([getattr(p, f"{shock}_decay") for shock in p.shocks])


def _converge(p: Calibration, guess: np.ndarray, tolerance: float) -> Equilibrium:
    """Iterate on (M, e), with the state s = (factors, e_i, e_q, b)."""
    k, decays, rules = len(p.factors), _decays(p), under_rules(p)
    n = len(decays) + k
    identity = np.eye(n)
    diffusion = identity[:, :k] * [getattr(p, f"{factor}_sd") for factor in p.factors]
    exogenous = decays[:, None] * identity[:-k]

    def update(unknowns: np.ndarray) -> tuple[np.ndarray, tuple]:
        risk = exposure(p, unknowns[:-n].reshape(n, n), unknowns[-n:], diffusion)
        prices = risk_prices(p, risk, rules)
        motion = drift(p, risk, rules, prices)
        jumps, roots = _saddle_path(motion, decays, k)
        basis = np.concatenate([identity, jumps])
        decay = np.concatenate([exogenous, -motion[:k] @ basis])
        pricing = (decay - diffusion @ prices @ basis).T
        return np.append(pricing, rules.short_rate @ basis), (decay, pricing, basis, risk, roots)

    decay, pricing, basis, risk, roots = fixed_point(update, guess, tolerance)
    return Equilibrium(
        calibration=p,
        states=(*p.shocks, *(f"wealth_{factor}" for factor in p.factors)),
        decay=decay,
        diffusion=diffusion,
        pricing=pricing,
        variables=rules.on(basis),
        exposure=risk,
        shocks=dict(zip(p.shocks, identity, strict=False)),
        roots=roots,
        determinate=bool(roots[k].real > _ZERO_ROOT),
    )


def _saddle_path(motion: np.ndarray, decays: np.ndarray, k: int) -> tuple[np.ndarray, np.ndarray]:
    """Omega with y = Omega (z, b), and the roots of J, where (b, y) drifts by G z + J (b, y) and `motion` is [G J].

    Wealth takes the K smallest roots. A split at zero would not do: some of those roots sit at zero or next to it.
    """
    if not np.isfinite(motion).all():
        raise NoFixedPoint
    forcing, feedback = motion[:, : len(decays)], motion[:, len(decays) :]
    triangle, _, real, imaginary, vectors, _, failed = lapack.dgees(lambda *_: 0, feedback)
    order = np.argsort(real, kind="stable")
    if failed or real[order[k]] - real[order[k - 1]] < 1e-13:
        raise _RootsDoNotSplit
    _, vectors, *_, failed = lapack.dtrsen(real <= real[order[k - 1]], triangle, vectors, job="N")
    *_, transposed, singular = lapack.dgesv(vectors[:k, :k].T, vectors[k:, :k].T)
    if failed or singular or np.abs(transposed).max() > 1e12:
        raise _RootsDoNotSplit
    on_wealth = transposed.T
    # (J_yy - Omega_b J_by) Omega_z + Omega_z diag(k) = Omega_b G_b - G_y, one column for each shock.
    systems = feedback[k:, k:] - on_wealth @ feedback[:k, k:] + decays[:, None, None] * np.eye(len(on_wealth))
    on_shocks = np.linalg.solve(systems, (on_wealth @ forcing[:k] - forcing[k:]).T[:, :, None])[:, :, 0].T
    return np.concatenate([on_shocks, on_wealth], axis=1), (real + 1j * imaginary)[order]
