"""Names, text and expressions as Dynare reads them."""

import re
import unicodedata
from collections.abc import Callable
from itertools import count

import sympy
from sympy.printing.str import StrPrinter

from bondpremia.dynare.reserved import RESERVED
from bondpremia.errors import InputError
from bondpremia.parameters import Family
from bondpremia.perturbation.language.functions import OPERATIONS, WRITTEN_WITH, Grouped, NormalCdf, SignedLog
from bondpremia.perturbation.language.symbols import Expression, parse

FAMILIES: dict[str, Family] = {
    "beta_pdf": "beta",
    "gamma_pdf": "gamma",
    "normal_pdf": "normal",
    "uniform_pdf": "uniform",
    "inv_gamma_pdf": "inverse_gamma",
    "inv_gamma1_pdf": "inverse_gamma",
    "inv_gamma2_pdf": "inverse_gamma2",
    "weibull_pdf": "weibull",
}
WIDE_VARIANCE = 10.0  # of each state, where lik_init=2 starts the Kalman filter
_LONGEST_NAME = 40  # Octave allows 63 characters, and Dynare joins names
_DATES = {"before": "{}(-1)", "now": "{}", "ahead": "{}(+1)", "steady": "steady_state({})"}


class Names:
    """Dynare has one name space for everything. `given` maps (kind, the model's name) to the name in the file."""

    def __init__(self) -> None:
        self.given: dict[tuple[str, str], str] = {}
        self._taken: set[str] = set()

    def add(self, kind: str, name: str, pattern: str = "{}") -> str:
        """`name` in `pattern` if that is valid and free; else followed by its kind, and then by a number."""
        stem = re.sub(r"\W+", "_", _ascii(pattern.format(name)))[:_LONGEST_NAME].strip("_")
        if not stem[:1].isalpha() or stem.startswith("AUX_"):
            stem = f"{kind}_{stem}".strip("_")
        for attempt in count():
            chosen = (stem, f"{stem}_{kind}", f"{stem}_{kind}{attempt}")[min(attempt, 2)]
            if chosen not in self._taken and chosen.lower() not in RESERVED:
                break
        self.given[kind, name] = chosen
        self._taken.add(chosen)
        return chosen

    def formula(self, expression: Expression) -> str:
        return _Printer(lambda atom: self._dated(*parse(atom))).doprint(sympy.sympify(expression)).replace("**", "^")

    def _dated(self, role: str, name: str) -> str:
        if role in _DATES:
            return _DATES[role].format(self.given["variable", name])
        return self.given["parameter" if role == "p" else role, name]


def plain_text(text: object) -> str:
    """`text` without anything that could end a string or a comment, or start a macro."""
    return " ".join(re.sub(r"[^\w.,:()=+-]", " ", _ascii(str(text))).split())[:100]


def number(value: float) -> str:
    return repr(float(value)).replace("inf", "Inf").replace("nan", "NaN")


def _ascii(text: str) -> str:
    """Without accents, and with Greek letters spelled out."""
    letters = []
    for letter in unicodedata.normalize("NFKD", text):
        if letter.isascii():
            letters.append(letter)
        elif greek := re.fullmatch(r"GREEK (SMALL|CAPITAL) LETTER (\w+)", unicodedata.name(letter, "")):
            letters.append(greek[2].lower() if greek[1] == "SMALL" else greek[2].capitalize())
        elif not unicodedata.combining(letter):
            letters.append("_")
    return "".join(letters)


class _Printer(StrPrinter):
    def __init__(self, name_of: Callable[[sympy.Symbol], str]) -> None:
        super().__init__()
        self._name_of = name_of

    def _print(self, expression: Expression, **options: object) -> str:
        if expression.is_Symbol:
            return self._name_of(expression)
        if expression is sympy.E:
            return "exp(1)"
        if expression.is_Float or expression.is_NumberSymbol:
            return number(expression)
        if expression.func is Grouped:
            return f"({self._print(expression.args[0])})"
        if expression.func in (NormalCdf, SignedLog):
            return f"{'normcdf' if expression.func is NormalCdf else 'log'}({self._print(expression.args[0])})"
        if not (expression.is_Atom or isinstance(expression, OPERATIONS)):
            raise InputError(f"'{expression}' cannot be exported. {WRITTEN_WITH}")
        return super()._print(expression, **options)
