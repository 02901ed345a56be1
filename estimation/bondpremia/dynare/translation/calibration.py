"""The model's parameters: the file's own, and the sizes and correlations of its shocks."""

import math
from collections.abc import Collection
from dataclasses import replace

from bondpremia.dynare.reading import tables
from bondpremia.dynare.reading.arrays import Unknown
from bondpremia.dynare.reading.source import Text, excerpt, listed
from bondpremia.dynare.translation.estimated import Estimated, Subject
from bondpremia.dynare.translation.shocks import Pair
from bondpremia.dynare.translation.state import State
from bondpremia.errors import InputError
from bondpremia.parameters import Parameter, Prior


class Calibration:
    """`values` and `priors` go by subject: a parameter, a standard deviation or a correlation."""

    def __init__(self, state: State) -> None:
        self._state, self._structure, self._lines = state, state.structure, state.estimates.lines
        self.values: dict[Subject, float] = {
            **{("parameter", name): x for name, x in state.parameters.items() if not isinstance(x, Unknown)},
            **{("stderr", name): size for name, size in state.shocks.sizes.items()},
        }
        self._set_correlations()
        self.priors: dict[Subject, Prior] = {}
        if self._lines and (script := state.folder.find(f"{state.path.stem}_prior_restrictions.m")):
            raise InputError(f"{script[0].name} restricts the prior, and no code is run. Remove it, and use bounds.")
        mode = self._mode()
        for subject, line in self._lines.items():
            with Text("", [line.place]).blamed():
                if prior := line.prior(is_correlation=subject[0] == "corr"):
                    self.priors[subject] = prior
                self.values[subject] = mode[subject] if subject in mode else self._start(subject, line, prior)
        self._add_notes()

    def name(self, subject: Subject) -> str:
        """`stderr_e` and `corr_e_u` for what Dynare leaves without a name."""
        if subject[0] == "parameter":
            return subject[1]
        name = "_".join(subject)
        while name in self._structure.kinds:
            name += "_"
        return name

    def size(self, name: str) -> float | str:
        """Of a shock or a measurement error: the name of the parameter that holds it, unless it is a plain 0 or 1."""
        subject = "stderr", name
        value = self.values.get(subject, 0.0)
        return value if value in (0, 1) and subject not in self._lines else self.name(subject)

    def correlations(self, shocks: Collection[str]) -> dict[Pair, float | str]:
        return {
            (subject[1], subject[2]): self.name(subject) if subject in self._lines else value
            for subject, value in self.values.items()
            if subject[0] == "corr" and set(subject[1:]) <= set(shocks) and (value or subject in self._lines)
        }

    def parameters(self, used: Collection[str], derived: Collection[str]) -> list[Parameter]:
        """In the order of declaration. One that has no value and is never `used` is left out."""
        result = []
        for name in self._structure.names("parameters"):
            subject: Subject = "parameter", name
            if name in derived and subject in self._lines:
                raise self._lines[subject].place.error(
                    f"'{name}' is estimated, but `steady_state_model` sets it. Remove one of the two."
                )
            if name not in derived and math.isfinite(self.values.get(subject, math.nan)):
                result.append(self._parameter(subject, self._structure.long_names[name]))
            elif name in used:
                value = self._state.parameters[name]
                reason = value.reason if isinstance(value, Unknown) else "is infinite. Give it a finite value."
                raise self._structure.places[name].error(f"The model needs the parameter '{name}', which {reason}")
        for subject in self.values:
            if subject[0] == "corr" and subject in self._lines:
                words = f"correlation of {subject[1]} and {subject[2]}"
                result.append(replace(self._parameter(subject, words), lower=-1.0, upper=1.0))
            elif subject[0] == "stderr" and (subject in self._lines or self.name(subject) in used):
                error = "the measurement error in " * (self._structure.kinds[subject[1]] == "var")
                result.append(self._parameter(subject, f"standard deviation of {error}{subject[1]}"))
        return result

    def _parameter(self, subject: Subject, description: str) -> Parameter:
        return Parameter(
            self.name(subject), self.values[subject], prior=self.priors.get(subject), description=description
        )

    def _set_correlations(self) -> None:
        """Dynare goes by covariances, until an estimation has sizes or correlations to put in."""
        state = self._state
        is_rebuilt = state.is_estimation and any(
            s[0] != "parameter" and s[1] not in self._structure.observed for s in self._lines
        )
        for pair, link in state.shocks.links.items():
            scale = math.prod(state.shocks.sizes.get(name, 0.0) for name in pair)
            is_resized = any(("stderr", name) in self._lines for name in pair)
            if link.correlation is not None and is_rebuilt:
                value = link.correlation
            elif is_resized and link.covariance and link.correlation is None and ("corr", *pair) not in self._lines:
                raise link.place.error("A fixed covariance of shocks with estimated sizes is not read. Use `corr`.")
            else:
                value = link.covariance / scale if scale else math.inf if link.covariance else 0.0
            if not abs(value) < 1 + 1e-12:
                raise link.place.error(f"This makes a correlation of {value:.4g}. Keep it from -1 to 1.")
            self.values["corr", *pair] = max(-1.0, min(value, 1.0))

    def _start(self, subject: Subject, line: Estimated, prior: Prior | None) -> float:
        calibrated = self.values.get(subject, math.nan if subject[0] == "parameter" else 0.0)
        mean = prior.mean if prior and line.family == "uniform" else line.mean
        if not self._state.is_estimation:
            choices = calibrated, line.start, mean
        elif self._state.estimates.use_calibration and (calibrated or line.family != "inverse_gamma"):
            choices = line.start, calibrated, mean
        else:
            choices = line.start, mean, calibrated
        for value in (*choices, prior.mean if prior else math.nan):
            if math.isfinite(value):
                return value
        raise InputError(f"'{self.name(subject)}' has no starting value. Put one after its name.")

    def _mode(self) -> dict[Subject, float]:
        state = self._state
        if not (name := state.options.get("mode_file")) or not self._lines:
            return {}
        with Text("", [state.place_of("mode_file")]).blamed():
            if not (found := state.folder.find(str(name), (".mat", ""))):
                raise InputError(
                    f"The mode file {excerpt(str(name))} is missing. Put it beside the .mod file, or remove "
                    "`mode_file` to begin at the starting values."
                )
            stored = tables.mat_file(found[0], state.folder, state.workspace.calculator.spend)
            return state.estimates.at_mode(stored, found[0], is_complete=state.options.get("mode_compute") == 0)

    def _add_notes(self) -> None:
        state = self._state
        if held := [self.name(subject) for subject in self._lines if subject not in self.priors]:
            state.notes.append(
                f"Estimated parameters with neither a prior nor two bounds are held fixed: {listed(held)}. Give them "
                "priors or bounds to estimate them."
            )
        moving = {subject[1] for subject in self.priors if subject[0] == "parameter"}
        derived = {line.name for line in self._structure.steady_state or []}
        if stuck := [name for name, parts in state.follows.items() if parts & moving and name not in moving | derived]:
            state.notes.append(
                f"As in Dynare, parameters that are worked out once from estimated ones do not follow them: "
                f"{listed(stuck)}. Set them in `steady_state_model`, or as `#` variables, if they should."
            )
