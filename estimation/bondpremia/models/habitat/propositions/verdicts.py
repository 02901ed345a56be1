"""A claim is tried in one or more cases, and its verdict follows from how they turn out."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass

from bondpremia.errors import BondpremiaError
from bondpremia.models.habitat.calibration import Calibration
from bondpremia.models.habitat.equilibrium import Equilibrium
from bondpremia.models.habitat.regimes import Regime

HOLDS, CONDITIONAL, FAILS, UNDECIDED = "holds", "needs a condition", "fails", "not decided"
LOSS_SCALE = 1e4


@dataclass(frozen=True)
class Economies:
    """What claims are tried on: the two benchmark economies, and the policy regimes solved in them."""

    rigid: Calibration
    general: Calibration
    regimes: Mapping[str, Regime]
    ten_year_premium: float

    def __getitem__(self, key: str) -> Equilibrium:
        return self.regimes[key].equilibrium

    def converged(self, key: str) -> bool:
        result = self.regimes[key].result
        return not isinstance(result, str) and result.converged


@dataclass(frozen=True)
class Case:
    """`true` is None if the case settles nothing, as when a search was cut short."""

    true: bool | None
    evidence: str
    condition: str = ""

    def __str__(self) -> str:
        if not self.condition:
            return f"{self.evidence[0].upper()}{self.evidence[1:]}."
        outcome = "Open" if self.true is None else "True" if self.true else "False"
        return f"{outcome} {self.condition}: {self.evidence}."


@dataclass(frozen=True)
class Claim:
    source: str
    statement: str
    cases: Callable[[Economies], Iterable[Case]]

    def judge(self, economies: Economies) -> tuple[str, str]:
        """The verdict and the evidence for it."""
        cases: list[Case] = []
        try:
            for case in self.cases(economies):
                cases.append(case)
        except BondpremiaError as error:
            cases.append(Case(None, str(error).removesuffix(".")))
        outcomes = {case.true for case in cases}
        if outcomes >= {True, False}:
            verdict = CONDITIONAL
        else:
            verdict = UNDECIDED if None in outcomes else HOLDS if True in outcomes else FAILS
        return verdict, " ".join(map(str, cases))


def claim(source: str, statement: str) -> Callable[[Callable[[Economies], Iterable[Case]]], Claim]:
    return lambda cases: Claim(source, statement, cases)


def no_loss(loss: float) -> bool:
    """Zero but for the fixed point's tolerance, which a loss squares."""
    return loss < 1e-16


def shown(loss: float) -> str:
    return "0" if no_loss(loss) else f"{LOSS_SCALE * loss:.4g}"


def tidy(value: float) -> str:
    return "0" if abs(value) < 1e-9 else f"{value:.3g}"
