"""What a file has set by its first `stoch_simul` or `estimation`: values, shocks, priors and options."""

import math
import re
from collections import ChainMap, defaultdict
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from bondpremia.dynare.reading import keywords
from bondpremia.dynare.reading.arrays import Unknown
from bondpremia.dynare.reading.grammar import Node, kind, options, parsed, plain
from bondpremia.dynare.reading.matlab import Workspace
from bondpremia.dynare.reading.source import Folder, Place, excerpt, listed
from bondpremia.dynare.reading.statements import ASSIGNMENT, MATLAB, Statement
from bondpremia.dynare.reserved import RESERVED
from bondpremia.dynare.translation.estimated import Estimates
from bondpremia.dynare.translation.shocks import Shocks
from bondpremia.dynare.translation.structure import Assignment, Structure, assignment, block_options
from bondpremia.errors import InputError

type Value = float | Unknown
_VARIABLES = ("var", "varexo", "varexo_det")
_DOTTED_PRIOR = re.compile(r"[\w()\[\], ]+\.(prior|options|subsamples)\s*\(")


class State:
    """`levels` are the values of `initval`. `follows` gives the parameters from which each one was worked out."""

    def __init__(self, path: Path, folder: Folder, structure: Structure, statements: Sequence[Statement]) -> None:
        self.path, self.folder, self.structure = path, folder, structure
        self.workspace = Workspace(folder)
        self.parameters, self.notes = self.workspace.parameters, self.workspace.notes
        for name in structure.names("parameters"):
            self.parameters[name] = Unknown(f"has no value. Give it one above, as in `{name} = 0.5;`.")
        self.levels: dict[str, Value] = dict.fromkeys(structure.names(*_VARIABLES), 0.0)
        self.follows: dict[str, set[str]] = {}
        self.shocks, self.estimates = Shocks(), Estimates(structure, self.notes)
        self.command: Statement | None = None
        self.data: Statement | None = None
        self.first_period: Any = None
        self.saved: Path | None = None  # the file from which the steady state was loaded
        self._script = folder.find(f"{path.stem}_steadystate.m")
        self._solved: dict[str, Value] = {}  # what `steady` has made of the levels

        later = iter(statements)
        for statement in later:
            with statement.blamed():
                self._follow(statement)
            if self.command:
                break
        self.workspace.require_complete()
        self._pass_over([statement for statement in later if statement.keyword not in keywords.STRUCTURE])
        self._require_steady_state()
        self.options = {name: self._option(name, *given) for name, given in self.workspace.options.items()}

    @property
    def is_estimation(self) -> bool:
        """A file that computes nothing is taken as one that is about to estimate."""
        return self.command is None or self.command.keyword == "estimation"

    def place_of(self, option: str) -> Place:
        return self.workspace.options[option][1]

    def _follow(self, statement: Statement) -> None:
        keyword = statement.keyword
        if keyword in (MATLAB, ASSIGNMENT) and _DOTTED_PRIOR.match(statement.text):
            raise InputError("Priors of the form `name.prior(...)` are not read. Give them in `estimated_params`.")
        if keyword == MATLAB:
            self.workspace.follow(statement)
        elif not self.workspace.is_active or keyword in keywords.STRUCTURE:
            return
        elif keyword in keywords.REFUSED:
            raise InputError(f"The file uses `{keyword}`. {keywords.REFUSED[keyword]}")
        elif keyword == ASSIGNMENT:
            self._set_parameter(assignment(statement))
        elif keyword in ("initval", "endval"):
            self._set_levels(statement)
        elif keyword == "shocks":
            self.shocks.read(statement, self.structure, self._number)
        elif keyword.startswith("estimated_params"):
            self.estimates.read(statement, self._number)
        elif keyword in ("steady", "check"):
            parsed(statement.text, "command")
            self._settle()
        elif keyword.endswith("params_and_steady_state"):
            self._load(statement)
        elif keyword == "histval":
            self.notes.append(f"{statement.place}: `histval` is passed over, so paths start at the steady state.")
        elif keyword == "data":
            self.data = statement
        elif keyword == "set_time":
            self.first_period = statement.text.strip("() \t\n'")
        elif keyword in keywords.COMPUTING:
            given = options(parsed(statement.text, "command").children[0])
            self.workspace.options |= {name: (value, statement.place) for name, value in given.items()}
            self.command = statement
        elif statement.text.lstrip()[:1] != "(" and "=" in statement.text and keyword != "planner_objective":
            raise InputError(f"`{keyword}` runs on into {excerpt(statement.text)}. End it with a semicolon.")

    def _number(self, formula: Node) -> float:
        names = ChainMap(self.parameters, self._solved, self.levels, self.workspace.variables)
        return self.workspace.calculator.scalar(formula, names)

    def _value(self, line: Assignment, names: Mapping[str, Any] | None = None) -> Value:
        """A value that cannot be had is an error only where the model needs it."""
        try:
            value = self.workspace.calculator.scalar(line.formula, names) if names else self._number(line.formula)
        except InputError as error:
            return Unknown.after(error, line.source.place)
        if math.isnan(value):
            return Unknown(f"is not a real number as set at {line.source.place}. Check the formula there.")
        return value

    def _set_parameter(self, line: Assignment) -> None:
        self.structure.require(line.name, "parameter", "parameters")
        self.workspace.require_safe(line.source.text, line.source.text, self.structure.kinds)
        self.parameters[line.name] = self.workspace.variables[line.name] = self._value(line)
        atoms = [line.formula] if isinstance(line.formula, str) else line.formula.scan_values(bool)
        self.follows[line.name] = {str(atom) for atom in atoms if kind(atom) == "NAME"} - {line.name}

    def _set_levels(self, block: Statement) -> None:
        if block_options(block).keys() - {"all_values_required"}:
            raise InputError(f"The options of `{block.keyword}` are not read. {keywords.FORESIGHT}")
        for line in map(assignment, block.entries):
            with line.source.blamed():
                self.structure.require(line.name, "variable", *_VARIABLES)
                self.workspace.require_safe(line.source.text, line.source.text, self.structure.kinds)
            self.levels[line.name] = self._value(line)
            self._solved.pop(line.name, None)

    def _settle(self) -> None:
        """Later lines may use the steady state, and the parameters that its block sets."""
        if self.structure.steady_state is None or self._script:
            unknown = Unknown("is found by `steady`, which is not run here. Give it in `steady_state_model`.")
            self._solved = dict.fromkeys(self.structure.names("var"), unknown)
            return
        names = {**self.levels, **self.parameters}
        self.workspace.calculator.spend(100 * len(self.structure.steady_state) + len(names))
        for line in self.structure.steady_state:
            names[line.name] = self._value(line, names)
        self._solved = {name: names[name] for name in self.structure.names("var")}
        self.parameters |= {name: names[name] for name in self.parameters}

    def _load(self, statement: Statement) -> None:
        """The file that Dynare saves holds what a _steadystate.m found, so it is loaded in the script's place."""
        is_saving = statement.keyword.startswith("save")
        if is_saving and not self._script:
            return
        given = parsed(statement.text, "command").children[0]
        if not given or len(given.children) != 1:
            raise InputError(f"The file's name is missing. Write `{statement.keyword}('steady.txt');`.")
        name = str(plain(given.children[0].children[0]))
        if not (found := self.folder.find(name)):
            raise InputError(f"{excerpt(name)} is missing. Have Dynare write it, with `save_params_and_steady_state`.")
        self.saved, source = found[0], self.folder.text(found[0])
        self.workspace.calculator.spend(len(source.text))
        for line, place in zip(source.text.split("\n"), source.places, strict=True):
            self._load_line(line, place)

    def _load_line(self, line: str, place: Place) -> None:
        if not line.strip():
            return
        try:
            name, text = line.split()
            value = float(text)
        except ValueError:
            raise place.error(f"{excerpt(line)} is not a name and a number. Have Dynare save the file again.") from None
        known = Unknown(f"is NaN at {place}. Give it a value.") if math.isnan(value) else value
        if name in self.parameters:
            self.parameters[name] = known
        elif name in self.levels:
            self.levels[name] = known
            self._solved.pop(name, None)
        elif not name.startswith("AUX_"):
            self.notes.append(f"{place}: '{name}' is not declared, so it is passed over.")

    def _require_steady_state(self) -> None:
        if not self._script:
            return
        script = self._script[0].name
        if self.saved is None:
            place = self.command.place if self.command else Place(self.path.name, 1)
            raise place.error(
                f"The steady state comes from {script}, and no MATLAB code is run. Before this line add "
                "`steady; save_params_and_steady_state('steady.txt');` and run the file once in Dynare: we then read "
                "steady.txt. Or write the formulas in a `steady_state_model` block, and remove the script."
            )
        self.structure.steady_state = None
        self.notes.append(
            f"{script} is not run: its results are taken from {self.saved.name}. Parameters that it sets keep those "
            "values, and do not follow estimated parameters or any others that you change."
        )

    def _pass_over(self, later: list[Statement]) -> None:
        for statement in later if self.saved is None and not self.is_estimation else []:
            if statement.keyword == "save_params_and_steady_state":  # nothing has changed since the solution
                with statement.blamed():
                    self._load(statement)
            elif statement.keyword not in keywords.HARMLESS:
                break
        if self.command is None or not later:
            return
        lines = defaultdict(list)
        for statement in later:
            what = {MATLAB: "MATLAB code", ASSIGNMENT: "parameter values"}.get(statement.keyword)
            lines[what or f"`{statement.keyword}`"].append(statement.place)
        parts = [f"{what} ({self._span(places)})" for what, places in lines.items()]
        cure = " To use that estimation, remove the commands before it." * (
            "`estimation`" in lines and not self.is_estimation
        )
        self.notes.append(
            f"{self.command.place}: the model is the file's state at this `{self.command.keyword}`. Later lines are "
            f"passed over: {listed(parts, 20)}.{cure}"
        )

    def _span(self, places: list[Place]) -> str:
        first, last = (str(place).removeprefix(f"{self.path.name}, ") for place in (places[0], places[-1]))
        return first if first == last else f"{first} to {last}"

    def _option(self, name: str, value: Any, place: Place) -> Any:
        if isinstance(value, Unknown):
            raise place.error(f"The option '{name}' {value.reason}")
        if not isinstance(value, int | float | str | list):
            raise place.error(f"The option '{name}' is no number, name or list. Give it one.")
        if value and name in keywords.REFUSED_OPTIONS:
            raise place.error(f"The option `{name}` is not read. {keywords.REFUSED_OPTIONS[name]}")
        if (name == "lik_init" and value not in (1, 2)) or (name == "kalman_algo" and value in (3, 4)):
            raise place.error(
                f"{name}={value} is not read: our Kalman filter has no `diffuse_filter` or Riccati start. Use "
                "lik_init=1 or lik_init=2."
            )
        usual = {"qz_criterium": 1, "prior_trunc": 0}.get(name)
        is_unusual = usual is not None and not (isinstance(value, int | float) and abs(value - usual) < 2e-6)
        if is_unusual or name not in RESERVED:
            self.notes.append(f"{place}: the option {excerpt(f'{name}={value}')} is passed over.")
        return value
