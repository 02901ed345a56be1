"""A call of the kernels that this analysis needs."""

from bondpremia.inference.samplers.density import compiled_density


def rehearse() -> None:
    compiled_density(yields=True)
