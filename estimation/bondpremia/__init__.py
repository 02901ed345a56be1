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
    "convergence": "inference.convergence",
    "exp": "perturbation.symbols",
    "find_mode": "inference.mode",
    "fiscal_model": "models.fiscal.model",
    "likelihood_term": "inference.op",
    "log": "perturbation.symbols",
    "premium_density": "perturbation.premium",
    "sample_metropolis": "inference.metropolis",
    "sample_nuts": "inference.nuts",
    "solve": "perturbation.solution",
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
