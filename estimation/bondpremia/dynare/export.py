"""A model, its priors and its data as the text of one Dynare file, from the same equations that we solve."""

import math
import textwrap
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import pandas as pd
import sympy

from bondpremia.dynare.syntax import FAMILIES, WIDE_VARIANCE, Names, number, plain_text
from bondpremia.errors import InputError
from bondpremia.inference.likelihood.likelihood import Likelihood
from bondpremia.parameters import resolve
from bondpremia.perturbation.first_order.linear_system import linear_system
from bondpremia.perturbation.first_order.steady_state import settled_values
from bondpremia.perturbation.language.model import Model
from bondpremia.perturbation.language.symbols import Expression, parse, steady, symbol
from bondpremia.perturbation.results.bonds import ANNUAL_PERCENT, MAX_MATURITY

_SHAPES = {family: shape for shape, family in FAMILIES.items()}


@dataclass(frozen=True)
class DynareFile:
    """A model in Dynare's language.

    Attributes:
        text: The contents of the .mod file.
        names: By (kind, our name), what each thing is called in the file. The kinds are `variable`, `parameter`,
            `shock`, `reported` and `observable`, and `noise` for the shock that is an observable's measurement error.
    """

    text: str
    names: dict[tuple[str, str], str]


@dataclass(frozen=True)
class _Addition:
    """A variable that the model's own equations do not need, with its equation and its steady state."""

    name: str
    label: str
    equation: str
    level: str


def dynare_file(
    model: Model,
    observables: pd.DataFrame | None = None,
    parameters: Mapping[str, float] | None = None,
    *,
    order: int = 2,
    longest: int = 0,
    reported: bool = True,
) -> DynareFile:
    """Translate a model into a Dynare file, which estimates it if there are data, and then solves it.

    Args:
        model: The model.
        observables: The data, as for `Likelihood`.
        parameters: Values in place of the defaults; an estimated parameter starts there.
        order: That of the file's `stoch_simul`.
        longest: Add zero-coupon bonds of up to so many quarters, and their risk-neutral twins.
        reported: Add the reported variables. Like bonds, they are variables to Dynare, and slow it down.

    Returns:
        The file's text, and the names in it. Nothing is written to disk.
    """
    if order not in (1, 2, 3):
        raise InputError(f"The order of a solution is 1, 2 or 3, not {order}.")
    if not 0 <= longest <= MAX_MATURITY:
        raise InputError(f"A maturity of {longest} is out of range. Choose from 0 (no bonds) to {MAX_MATURITY}.")
    if longest and model.discount is None:
        raise InputError(f"Model '{model.name}' cannot price bonds. Give it a discount factor, or ask for none.")
    values = resolve(model.parameters, parameters)
    likelihood = None if observables is None else Likelihood(model, observables)
    names = _declared(model)
    additions = _reported(model, names) if reported else []
    additions += _bonds(model, names, longest, reported)
    additions += _measurements(model, names, likelihood.observed) if likelihood else []

    shocks = _of_kind(names, "shock", "noise")
    blocks = [
        [
            f"// Model: {plain_text(model.name)}. Written by bondpremia for Dynare 5.",
            *(f"// The {kind} {plain_text(old)} is called {new}." for kind, old, new in _renamed(names)),
        ],
        [
            _listing("var", [*_of_kind(names, "variable"), *(added.name for added in additions)]),
            _listing("varexo", shocks),
            *([_listing("parameters", _of_kind(names, "parameter"))] if values else []),
        ],
        [f"{names.given['parameter', name]} = {number(value)};" for name, value in values.items()],
        _equations(model, names, additions),
        _steady_state(model, names, additions, values),
        _block("shocks", [f"var {shock}; stderr 1;" for shock in shocks]),
        ["steady;" if model.closed_form else "steady(tolf=1e-12);", "check;"],
        _priors(model, names, values),
        _estimation(likelihood, names) if likelihood else [],
        _simulation(names, order),
    ]
    return DynareFile("\n\n".join("\n".join(block) for block in blocks if block) + "\n", names.given)


def _declared(model: Model) -> Names:
    names = Names()
    for name in model.variables:
        names.add("variable", name)
    for parameter in model.parameters:
        names.add("parameter", parameter.name)
    used = {parse(atom) for e in model.equations for atom in e.left.free_symbols | e.right.free_symbols}
    for name in model.shocks:
        if ("shock", name) in used:  # Dynare refuses a shock that no equation holds
            names.add("shock", name, "u_{}")
    return names


def _definition(name: str, label: str, expression: Expression, names: Names) -> _Addition:
    return _Addition(name, label, f"{name} = {names.formula(expression)}", _at_rest(expression, names))


def _at_rest(expression: Expression, names: Names) -> str:
    level = steady(expression)
    undated = {atom: symbol("now", parse(atom)[1]) for atom in level.free_symbols if parse(atom)[0] == "steady"}
    return names.formula(level.xreplace(undated))


def _reported(model: Model, names: Names) -> list[_Addition]:
    additions = []
    for name, expression in model.reported.items():
        if expression == symbol("now", name):
            names.given["reported", name] = names.given["variable", name]
        else:
            additions.append(_definition(names.add("reported", name), f"reported {name}", expression, names))
    return additions


def _bonds(model: Model, names: Names, longest: int, reported: bool) -> list[_Addition]:
    """Log prices, and the yield and term premium at `longest` and at the model's own maturities up to it."""
    if not longest:
        return []
    discount, level = names.formula(model.discount), _at_rest(sympy.log(model.discount), names)
    prices = [names.add("bond", f"log_price_{n}") for n in range(1, longest + 1)]
    twins = prices[:1] + [names.add("bond", f"neutral_log_price_{n}") for n in range(2, longest + 1)]
    additions = [_Addition(prices[0], "bond 1", f"exp({prices[0]}) = {discount}", level)]
    for n in range(2, longest + 1):
        for label, chain, factor in (("bond", prices, f"({discount})"), ("neutral bond", twins, f"exp({prices[0]})")):
            equation = f"exp({chain[n - 1]}) = {factor}*exp({chain[n - 2]}(+1))"
            additions.append(_Addition(chain[n - 1], f"{label} {n}", equation, f"{n}*{prices[0]}"))
    for n in sorted({n for n in (*model.maturities, longest) if reported and n <= longest}):
        for kind, spread in (("yield", f"-{prices[n - 1]}"), ("term_premium", f"{twins[n - 1]} - {prices[n - 1]}")):
            name, formula = names.add("reported", f"{kind}_{n}"), f"{ANNUAL_PERCENT}*({spread})/{n}"
            additions.append(_Addition(name, f"reported {kind}_{n}", f"{name} = {formula}", formula))
    return additions


def _measurements(model: Model, names: Names, observed: Iterable[str]) -> list[_Addition]:
    """A measurement error is one more shock, so that its size can be any parameter, with that parameter's prior."""
    additions = []
    for name in observed:
        expression = model.observables[name]
        if name not in model.macro_observables:
            raise InputError(f"Dynare's likelihood has no risk terms for '{name}'. Export without observed yields.")
        if model.initial_variance is not None:
            names.given["observable", name] = _itself(model, names, name)
            continue
        added = names.add("observable", name, "{}_obs")
        equation = f"{added} = {names.formula(expression)}"
        if size := model.measurement_error.get(name):
            equation += f" + {names.formula(size)}*{names.add('noise', name, 'noise_{}')}"
        additions.append(_Addition(added, f"observed {name}", equation, _at_rest(expression, names)))
    return additions


def _itself(model: Model, names: Names, observable: str) -> str:
    """Under lik_init=2 one more variable would get a variance of its own, and change the likelihood."""
    variables = {symbol("now", name): name for name in model.variables}
    variable = variables.get(model.observables[observable])
    if variable is None or model.measurement_error.get(observable) or model.initial_variance != WIDE_VARIANCE:
        raise InputError(
            f"Dynare has this start of the filter only for an `initial_variance` of {WIDE_VARIANCE:g}, and observables "
            "that are variables without measurement error. Export the model without data."
        )
    return names.given["variable", variable]


def _equations(model: Model, names: Names, additions: list[_Addition]) -> list[str]:
    labelled = [(e.name, f"{names.formula(e.left)} = {names.formula(e.right)}") for e in model.equations]
    labelled += [(added.label, added.equation) for added in additions]
    return _block("model", [line for label, text in labelled for line in (f"[name='{plain_text(label)}']", f"{text};")])


def _steady_state(model: Model, names: Names, additions: list[_Addition], values: Mapping[str, float]) -> list[str]:
    """Without a closed form, Dynare's search starts from the steady state that we find."""
    if model.closed_form:
        levels = [names.formula(level) for level in model.steady_state.values()]
    else:
        system = linear_system(model, model.dated("before"))
        levels = [number(level) for level in settled_values(model, system, values)[system.program.levels]]
    lines = [f"{name} = {level};" for name, level in zip(_of_kind(names, "variable"), levels, strict=True)]
    lines += [f"{added.name} = {added.level};" for added in additions]
    return _block("steady_state_model" if model.closed_form else "initval", lines)


def _priors(model: Model, names: Names, values: Mapping[str, float]) -> list[str]:
    lines = []
    for q in model.parameters:
        if prior := q.prior:
            numbers = values[q.name], max(prior.limits[0], q.lower), min(prior.limits[1], q.upper)
            moved = prior.ends[0] if "inverse" in prior.family else 0  # Dynare's mean is that of the distance from it
            shape = prior.mean - moved, prior.sd, *filter(math.isfinite, prior.support or ())
            if prior.family == "weibull" and prior.ends[0]:
                raise InputError(f"Dynare cannot move the Weibull prior of '{q.name}' from 0. Use a gamma prior.")
            fields = names.given["parameter", q.name], *map(number, numbers), _SHAPES[prior.family], *map(number, shape)
            lines.append(", ".join(fields) + ";")
    return ["// name, start, lower, upper, prior, mean, sd", *_block("estimated_params", lines)] if lines else []


def _estimation(likelihood: Likelihood, names: Names) -> list[str]:
    frame, columns = likelihood.observables[list(likelihood.observed)], _of_kind(names, "observable")
    first = frame.index[0]
    start = f"{first.year}Q{first.quarter}" if isinstance(first, pd.Period) else "1Q1"
    model, options = likelihood.model, "order=1, prior_trunc=0, nograph"
    if model.presample:
        options += f", presample={model.presample}"
    if model.initial_variance is not None:
        options += ", lik_init=2"
    elif frame.notna().to_numpy().all():
        options += ", fast_kalman_filter"
    data = [
        _listing("varobs", columns),
        "",
        f"// The likelihood is that of the data divided by {model.data_scale:g}.",
        *_block(
            "verbatim",
            [
                "observed_data = dseries([",
                *(" ".join(map(number, row)) for row in frame.to_numpy()),
                f"]/{model.data_scale:.17g}, '{start}', {{{'; '.join(map(repr, columns))}}});",
            ],
        ),
        "data(series=observed_data);",
    ]
    if not likelihood.names:
        return data
    return [
        *data,
        "",
        "// `dynare FILE` evaluates the posterior at the values above; `dynare FILE -Ddraws=20000` samples it.",
        "@#ifdef draws",
        f"estimation({options}, mode_compute=4, mh_replic=@{{draws}}, mh_nblocks=4,",
        f"           mh_jscale={2.38 / math.sqrt(len(likelihood.names)):.2f});",
        "@#else",
        f"estimation({options}, mode_compute=0, mh_replic=0, plot_priors=0);",
        "@#endif",
    ]


def _simulation(names: Names, order: int) -> list[str]:
    # Without pruning, Dynare's table holds our moments: second-order means and first-order standard deviations.
    # With it, that table takes fourth moments of the states and more, which is slow.
    options = ", pruning, nomoments" if order == 3 else ""
    return [_listing(f"stoch_simul(order={order}{options}, irf=0, nofunctions, nocorr)", _of_kind(names, "reported"))]


def _of_kind(names: Names, *kinds: str) -> list[str]:
    return [new for (kind, _), new in names.given.items() if kind in kinds]


def _renamed(names: Names) -> list[tuple[str, str, str]]:
    kinds = {"variable": "variable", "parameter": "parameter", "reported": "reported variable"}
    return [(kinds[kind], old, new) for (kind, old), new in names.given.items() if kind in kinds and old != new]


def _listing(command: str, names: list[str]) -> str:
    return textwrap.fill(" ".join([command, *names]) + ";", 120, subsequent_indent="    ", break_long_words=False)


def _block(keyword: str, lines: list[str]) -> list[str]:
    return [f"{keyword};", *(f"    {line}" for line in lines), "end;"]
