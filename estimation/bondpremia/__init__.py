"""Bond premia in estimated macro models. The names here are the library's public interface; see docs/library.md."""

from importlib import import_module
from typing import Any

# Modules load at first use, so that importing the package costs nothing and PyMC is paid for only by who samples.
_HOMES = {
    "BondpremiaError": "errors",
    "BondpremiaWarning": "errors",
    "Equation": "perturbation.symbols",
    "InputError": "errors",
    "Likelihood": "inference.likelihood",
    "Model": "perturbation.model",
    "Parameter": "parameters",
    "Prior": "parameters",
    "SolutionError": "errors",
    "check_model": "inference.screening",
    "convergence": "inference.convergence",
    "credit_crunch": "models.crunch.transition",
    "dynare_file": "dynare.export",
    "equation_errors": "perturbation.equation_errors",
    "ergodic_responses": "perturbation.ergodic_responses",
    "exp": "perturbation.symbols",
    "find_mode": "inference.mode",
    "fiscal_model": "models.fiscal.model",
    "innovations": "inference.innovations",
    "ladder_model": "models.ladder",
    "likelihood_term": "inference.op",
    "local_identification": "inference.identification",
    "log": "perturbation.symbols",
    "log_evidence": "inference.evidence",
    "mean_by_shock": "perturbation.by_shock",
    "path_by_shock": "perturbation.by_shock",
    "posterior_bands": "inference.bands",
    "premium_density": "perturbation.premium",
    "recover": "inference.recovery",
    "sample_metropolis": "inference.metropolis",
    "sample_nuts": "inference.nuts",
    "smooth": "inference.smoother",
    "solve": "perturbation.solution",
    "solve_habitat": "models.habitat.solve",
    "steady": "perturbation.symbols",
    "thinned_draws": "inference.convergence",
}
__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'bondpremia' has no attribute '{name}'")
    return getattr(import_module(f"bondpremia.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
