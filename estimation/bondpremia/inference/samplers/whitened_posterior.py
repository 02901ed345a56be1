"""What both samplers share: the posterior as plain arrays, and the form of the result."""

import hashlib
from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np
import xarray as xr

from bondpremia.errors import InputError
from bondpremia.inference.likelihood.likelihood import Likelihood
from bondpremia.inference.mode import Mode
from bondpremia.inference.priors import JointPrior
from bondpremia.inference.samplers.ridge import Ridge
from bondpremia.inference.samplers.straightened import Straightened
from bondpremia.parameters import Prior

type Arrays = dict[str, np.ndarray]
type Progress = Callable[[int], None]  # called with the number of draws just finished, warm-up included

WHITENED = "whitened"
PRIOR_ROWS = 11
MAX_CHAINS = 64
MAX_VALUES = 100_000_000  # chains x draws x parameters: 800 MB


@dataclass(frozen=True)
class Target:
    """All that a worker needs to run a chain."""

    names: tuple[str, ...]
    priors: tuple[Prior, ...]
    data: Arrays
    ridge: Ridge | None = None  # which chains follow, in place of straight coordinates

    @classmethod
    def around(cls, mode: Mode, likelihood: Likelihood) -> "Target":
        if list(mode.parameters.index) != likelihood.names:
            raise InputError("The mode was found for other estimated parameters than this likelihood's. Find it again.")
        whitening = np.column_stack([mode.centre, np.linalg.cholesky(mode.covariance)])
        data = {"structure": likelihood.structure, "numbers": likelihood.numbers, "whitening": whitening}
        return cls(tuple(likelihood.names), tuple(likelihood.model.priors.values()), data)

    @property
    def prior(self) -> JointPrior:
        return JointPrior(dict(zip(self.names, self.priors, strict=True)))

    @property
    def table(self) -> np.ndarray:
        """A column a parameter: PRIOR_ROWS rows on its prior, a row for the centre, and the rows of L."""
        prior, whitening = self.prior, self.data["whitening"]
        about_priors = prior.interval, prior.side, prior.offset, prior.width, prior.terms
        return np.vstack([*about_priors, whitening[:, 0], whitening[:, 1:]])

    def parameters(self, whitened: np.ndarray) -> np.ndarray:
        centre, cholesky = self.data["whitening"][:, 0], self.data["whitening"][:, 1:]
        if self.ridge is not None and whitened.size:
            whitened = np.apply_along_axis(Straightened(self.ridge).point, -1, whitened)
        # einsum, unlike BLAS, rounds a draw the same way however many draws there are.
        return self.prior.bounded(centre + np.einsum("...j,ij->...i", whitened, cholesky))

    def key(self, *settings: object) -> str:
        digest = hashlib.sha256(repr((self.names, self.priors, settings)).encode())
        for array in (*self.data.values(), *(self.ridge[1:] if self.ridge else ())):
            digest.update(array.tobytes())
        return digest.hexdigest()[:32]

    def check_size(self, chains: int, draws: int, tune: int) -> None:
        if not (1 <= chains <= MAX_CHAINS and draws >= 1 and tune >= 1):
            raise InputError(f"Use 1 to {MAX_CHAINS} chains, each with at least one draw and one warm-up step.")
        most = MAX_VALUES // len(self.names)
        if chains * (draws + tune) > most:
            raise InputError(f"{chains * (draws + tune):,} draws in all are too many. The limit here is {most:,}.")

    def posterior(self, whitened: np.ndarray, statistics: Arrays, attributes: Mapping[str, object]) -> xr.DataTree:
        """ArviZ's layout, from (chains, draws, parameters) and statistics by chain and draw."""
        coordinates = {"chain": np.arange(whitened.shape[0]), "draw": np.arange(whitened.shape[1])}
        for chain in whitened:
            chain[:] = self.parameters(chain)

        def group(variables: Arrays) -> xr.Dataset:
            return xr.Dataset({name: (("chain", "draw"), values) for name, values in variables.items()}, coordinates)

        draws = group(dict(zip(self.names, np.moveaxis(whitened, 2, 0), strict=True)))
        tree = xr.DataTree.from_dict({"posterior": draws, "sample_stats": group(statistics)})
        tree.attrs.update(attributes, **({"ridge": self.names[self.ridge.parameter]} if self.ridge else {}))
        return tree
