"""Why a linear model has no unique stable solution, from its roots."""

import numpy as np

from bondpremia.errors import SolutionError
from bondpremia.kernels.balancing import balanced
from bondpremia.perturbation.first_order.doubling import STABLE
from bondpremia.perturbation.language.model import Model

SINGULAR = 1e-11  # in a balanced system, less than this is zero
ILL_CONDITIONED = (
    "The model is too ill-conditioned at these parameters. Look for a state that matters only through a small "
    "difference of large terms, and make that difference a variable."
)


class ExplosiveError(SolutionError):
    """No solution is stable."""


class IndeterminateError(SolutionError):
    """Many solutions are stable."""


def diagnose(model: Model, lag: np.ndarray, now: np.ndarray, lead: np.ndarray) -> SolutionError:
    """Count the roots r of lead r^2 + now r + lag by QZ. A unique stable solution has n up to `STABLE`."""
    from scipy.linalg import eig  # slow to import, and needed for failures only

    n = len(now)
    finite = np.isfinite(lag + now + lead).all(axis=1)
    if not finite.all():
        name = model.equations[np.argmin(finite)].name
        return SolutionError(
            f"Equation '{name}' has no derivative at the steady state. Look for a log, root or ratio of zero."
        )
    lag, now, lead = balanced(lag, now, lead)[0]
    if redundancy := _redundancy(model, lag, now, lead):
        return SolutionError(redundancy)
    companion, weight = pencil(lag, now, lead)
    (top, bottom), left, right = eig(companion, weight, left=True, homogeneous_eigvals=True)
    moduli = np.abs(top) / np.maximum(np.abs(bottom), 1e-30)

    # Participation factors say how much each lagged variable (first n rows) and each expected one (last n) takes part
    # in a root. Unlike eigenvectors they do not depend on the variables' units.
    shares = np.abs((weight.T @ left.conj()) * right)
    shares /= np.maximum(shares.sum(axis=0), 1e-300)
    backward = shares[:n].sum(axis=0)

    def loadings(root: int) -> list[str]:
        share = shares[:n, root] + shares[n:, root]
        return [model.variables[i] for i in np.argsort(-share)[:3] if share[i] >= 0.25 * share.max()]

    inside, outside = moduli <= STABLE, moduli > STABLE
    if inside.sum() < n:
        root = _pick(moduli, ~inside, backward)
        names = loadings(root)
        cure = next((model.cures[name] for name in names if name in model.cures), "Damp what drives these variables.")
        return ExplosiveError(
            f"No stable solution: root {moduli[root]:.4f} is explosive and loads on {', '.join(names)}. {cure}"
        )
    if outside.sum() < n:
        root = _pick(moduli, ~outside, 1 - backward)
        cure = model.cures.get("indeterminate", "Strengthen the rule that pins these variables down.")
        return IndeterminateError(
            f"No unique solution: the model is indeterminate. Root {moduli[root]:.4f} should lie above one, "
            f"and loads on {', '.join(loadings(root))}. {cure}"
        )
    if stable_transition(lag, now, lead) is not None:
        return SolutionError(f"The first-order solution is lost in rounding error. {ILL_CONDITIONED}")
    return ExplosiveError(
        "No stable solution, although the count of roots is right: no variable that can jump offsets an explosive "
        "state. Check the timing of the equations, and the persistence of the shocks."
    )


def stable_transition(lag: np.ndarray, now: np.ndarray, lead: np.ndarray) -> np.ndarray | None:
    """The T with stable roots that solves lead T^2 + now T + lag = 0, if there is just one. By QZ."""
    from scipy.linalg import ordqz

    n = len(now)
    if not np.isfinite(lag + now + lead).all():
        return None
    (lag, now, lead), _, units = balanced(lag, now, lead)
    try:
        *_, top, bottom, _, basis = ordqz(*pencil(lag, now, lead), sort=lambda a, b: np.abs(a) <= STABLE * np.abs(b))
        transition = np.linalg.solve(basis[:n, :n].T, basis[n:, :n].T).T
    except ValueError:  # the pencil, or the basis, is singular
        return None
    top, bottom = np.abs(top), np.abs(bottom)
    split = np.array_equal(top <= STABLE * bottom, np.arange(2 * n) < n)
    if not (split and (top + bottom).min() > SINGULAR and np.abs(transition).max() < 1 / SINGULAR):
        return None
    return transition * units[:, None] / units


def pencil(lag: np.ndarray, now: np.ndarray, lead: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The system in (y_(t-1), y_t), whose generalised eigenvalues are its roots."""
    empty, identity = np.zeros_like(now), np.eye(len(now))
    return np.block([[empty, identity], [-lag, -now]]), np.block([[identity, empty], [empty, lead]])


def _redundancy(model: Model, lag: np.ndarray, now: np.ndarray, lead: np.ndarray) -> str | None:
    """If every number is a root, such as this arbitrary one, some equations say the same thing."""
    root = 0.6 + 0.9j
    rows, sizes, columns = np.linalg.svd(lead * root**2 + now * root + lag)
    if sizes[-1] > SINGULAR:
        return None
    equations = [f"'{model.equations[i].name}'" for i in np.flatnonzero(np.abs(rows[:, -1]) > 1e-6)]
    loose = [model.variables[i] for i in np.argsort(-np.abs(columns[-1]))[:3] if abs(columns[-1, i]) > 1e-6]
    fault = (
        f"one of {', '.join(equations[:8])}{', ...' if len(equations) > 8 else ''} follows from the others"
        if len(equations) > 1
        else f"equation {equations[0]} says nothing at first order"
    )
    return (
        f"The equations do not determine all the variables: {fault}, which leaves {', '.join(loose)} free. Replace it."
    )


def _pick(moduli: np.ndarray, candidates: np.ndarray, misplaced: np.ndarray) -> int:
    """The candidate nearest the unit circle, among those that belong most to variables of the other side's kind."""
    eligible = candidates & (np.abs(np.log(moduli + 1e-300)) < 15)  # zero and infinite roots come from static equations
    eligible = eligible if eligible.any() else candidates
    certain = eligible & (misplaced > 1 - 1e-9)  # an explosive shock process, say: nothing can offset it
    likely = certain if certain.any() else eligible & (misplaced >= 0.5 * misplaced[eligible].max())
    return int(np.argmin(np.where(likely if likely.any() else eligible, np.abs(moduli - 1), np.inf)))
