"""Bond premia in estimated macro models. The names here are the library's public interface; see docs/library.md."""

from importlib import import_module
from typing import Any

# Modules load at first use, so that importing the package costs nothing and PyMC is paid for only by who samples.
_HOMES = {
    "BondpremiaError": "errors",
    "BondpremiaWarning": "errors",
    "Equation": "perturbation.language.symbols",
    "InputError": "errors",
    "Likelihood": "inference.likelihood.likelihood",
    "Model": "perturbation.language.model",
    "Parameter": "parameters",
    "Prior": "parameters",
    "SolutionError": "errors",
    "check_model": "inference.checks.model_mistakes",
    "convergence": "inference.samplers.convergence",
    "credit_crunch": "models.crunch.transition",
    "dynare_file": "dynare.export",
    "equation_errors": "perturbation.results.equation_errors",
    "ergodic_responses": "perturbation.results.ergodic_responses",
    "exp": "perturbation.language.symbols",
    "find_mode": "inference.mode",
    "fiscal_model": "models.fiscal.model",
    "innovations": "inference.checks.innovations",
    "ladder_model": "models.ladder",
    "likelihood_term": "inference.likelihood.op",
    "local_identification": "inference.checks.identification",
    "log": "perturbation.language.symbols",
    "log_evidence": "inference.checks.evidence",
    "mean_by_shock": "perturbation.results.by_shock",
    "path_by_shock": "perturbation.results.by_shock",
    "posterior_bands": "inference.bands",
    "premium_density": "perturbation.results.premium",
    "recover": "inference.checks.recovery",
    "sample_metropolis": "inference.samplers.metropolis",
    "sample_nuts": "inference.samplers.nuts",
    "smooth": "inference.likelihood.smoother",
    "solve": "perturbation.solution",
    "solve_habitat": "models.habitat.solve",
    "steady": "perturbation.language.symbols",
    "thinned_draws": "inference.samplers.convergence",
}
__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'bondpremia' has no attribute '{name}'")
    return getattr(import_module(f"bondpremia.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
