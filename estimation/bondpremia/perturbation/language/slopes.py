"""What observing the yield curve adds to a model: the slopes' names, and the parameters of their errors."""

from collections.abc import Sequence

from bondpremia.parameters import Parameter, Prior

ERROR_PERSISTENCE = "rho_error"


def slope_name(maturity: int) -> str:
    return f"slope_{maturity}"


def error_name(maturity: int) -> str:
    return f"slope_error_{maturity}"


def error_parameters(maturities: Sequence[int]) -> list[Parameter]:
    """Each slope's error is autoregressive, with an innovation whose sd is in percent a year."""
    size, persistence = Prior("inverse_gamma", 0.3, 0.3), Prior("beta", 0.7, 0.15)
    sizes = [
        Parameter(error_name(n), 0.5, prior=size, lower=0, description=f"innovation to the {n}-quarter slope's error")
        for n in maturities
    ]
    common = Parameter(ERROR_PERSISTENCE, 0.95, "", persistence, -1, 1, "persistence of the slopes' errors")
    return [*sizes, common] if sizes else []
