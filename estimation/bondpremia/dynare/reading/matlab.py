"""MATLAB lines: those that set numbers are followed, those that cannot change the model are skipped, and any other
stops the reading. None is run."""

import re
from collections.abc import Collection, Iterator
from typing import Any

import numpy as np

from bondpremia.dynare.reading import tables
from bondpremia.dynare.reading.arrays import CURE, FUNCTIONS, KNOWN, Calculator, Unknown
from bondpremia.dynare.reading.grammar import Node, kind, parsed
from bondpremia.dynare.reading.source import Folder, Place, Text, excerpt
from bondpremia.dynare.reading.statements import MATLAB_STRING
from bondpremia.errors import InputError, unknown_name

_COMMANDS = """
close clc clear clearvars format warning more addpath path pkg tic toc diary echo beep pause drawnow shg dbstop global
disp display fprintf printf skipline save mkdir rng set_dynare_seed figure plot subplot title xlabel ylabel legend hold
grid axis xlim ylim bar box set print saveas orient
"""
# Functions without side effects, whose values we do not work out.
_PURE = """
num2str int2str mat2str sprintf strcat char strvcat upper lower deblank strtrim datestr now date clock cputime pwd
fullfile filesep gcf gca cell struct linspace repmat reshape roots real imag eig std var cov corrcoef median isempty
strcmp strmatch find exist isfield any all mod fix rand randn M_ oo_ options_ dynare_version isoctave
"""
_HARMLESS = set(_COMMANDS.split())
_SAFE = _HARMLESS | KNOWN | set(_PURE.split()) | {"load", "dseries", "dates"}
_OPENERS = {"if", "for", "parfor", "while", "switch", "try", "function"}
_CLOSERS = {"end", "endif", "endfor", "endwhile", "endswitch", "end_try_catch"}

_NUMBER = r"(?:[0-9]+(?:\.(?![*/^.'])[0-9]*)?|\.[0-9]+)(?:[eEdD][+-]?[0-9]+)?"
_TOKEN = re.compile(
    rf"(?P<gap>[ \t]+|^[ \t]*%\{{[ \t]*$(?s:.*?)(?:^[ \t]*%\}}[ \t]*$|\Z)|[%#][^\n]*|\.\.\.[^\n]*\n)"
    rf"|(?P<value>{MATLAB_STRING}|{_NUMBER}|\w+)|(?P<turn>\.?')|[=~!<>]=|(?s:.)",
    re.M,
)
_NAMES = re.compile(rf"""'(?:[^']|'')*+'|"[^"]*+"|{_NUMBER}|\.\s*[A-Za-z_]\w*|([A-Za-z_]\w*)""")
_ASSIGNMENT = re.compile(r"""[^='"]*(?<![~!<>])=(?!=)""")
_WITH_WORDS = re.compile(r"\w+(\s+[^\s=(][^(]*)?")  # as in `close all`


class Workspace:
    """MATLAB's `variables`, and beside them what Dynare keeps in `M_.params` and `options_`."""

    def __init__(self, folder: Folder) -> None:
        self.variables: dict[str, Any] = {}
        self.parameters: dict[str, Any] = {}
        self.options: dict[str, tuple[Any, Place]] = {}
        self.notes: list[str] = []
        self.calculator = Calculator({"load": self._loaded, "dseries": tables.series, "dates": str})
        self._folder, self._cutter = folder, _Cutter()
        self._branches: list[str] = []  # of each open `if`: "taken", "waiting" or "over"

    @property
    def is_active(self) -> bool:
        """False in a branch that MATLAB would not take."""
        return not self._branches or self._branches[-1] == "taken"

    def follow(self, lines: Text) -> None:
        for statement in self._cutter.cut(lines):
            with statement.blamed():
                self._follow(statement.text, statement.place)

    def require_complete(self) -> None:
        if self._cutter.start:
            raise self._cutter.start.error("A bracket in this MATLAB line is never closed. Close it.")

    def _follow(self, text: str, place: Place) -> None:
        word, rest = re.split(r"(?!\w)", text, maxsplit=1)
        if word in _CLOSERS or word in ("else", "elseif") or word in _OPENERS:
            self._branch(word, rest.strip(), place)
        elif not self.is_active:
            return
        elif word == "error":
            raise InputError(f"The file stops itself with {excerpt(text)}. Check its switches.")
        elif word == "load" and _WITH_WORDS.fullmatch(text):
            self._load(*(name.strip("'") for name in rest.split() if not name.startswith("-")))
        elif word in _HARMLESS and _WITH_WORDS.fullmatch(text):
            self.require_safe(word, text)
        elif _ASSIGNMENT.match(text):
            self._assign(text, place)
        elif word in ("load", "set_param_value"):
            self._call(word, text)
        else:
            self.require_safe(text, text)

    def _branch(self, word: str, rest: str, place: Place) -> None:
        if word in _OPENERS:
            if self.is_active and word != "if":
                raise InputError(
                    f"MATLAB's `{word}` is not run, and might change the model. Write out the values that it sets, "
                    "or use a macro loop."
                )
            self._branches.append("waiting" if self.is_active else "over")
        elif not self._branches:
            raise InputError(f"This `{word}` belongs to nothing above it. Remove it.")
        if word in _CLOSERS:
            self._branches.pop()
        elif self._branches[-1] != "waiting":
            self._branches[-1] = "over"
        elif word == "else" or self._holds(rest):
            self._branches[-1] = "taken"
        if word == "else" and rest:
            self._follow(rest, place)

    def _holds(self, condition: str) -> bool:
        value = self.calculator.value(parsed(condition, "formula").children[0], self.variables)
        if not isinstance(value, np.ndarray) or np.isnan(value).any():
            raise InputError("The condition is not a number. Use `@#if`, or keep only the branch that you want.")
        return bool(value.size and value.all())

    def _assign(self, text: str, place: Place) -> None:
        left, _, right = text.partition("=")
        self.require_safe(right, text)
        name, path = re.split(r"(?!\w)", left.strip(), maxsplit=1)
        if name in ("M_", "oo_", "estim_params_", "bayestopt_") or not name or (name == "options_" and not path):
            raise _not_understood(text)
        self.require_safe(path, text)
        try:
            target, formula = parsed(text, "assignment").children
            value = self.calculator.value(formula, self.variables)
            if name != "options_" and path:
                value = self._changed(target, value)
        except InputError as error:
            value = Unknown.after(error, place)
        if name == "options_":
            self.options[path.strip(". ").lower()] = _plain(value), place
            return
        self.variables[name] = value
        if name in self.parameters:
            self.notes.append(
                f"{place}: '{name}' is set in a MATLAB line, so, as in Dynare, the parameter of that name does not "
                "change. Put the assignment on a line of its own if it should."
            )

    def _changed(self, target: Node, value: Any) -> Any:
        """The whole of `a`, after `a(i) = value` or `a.b = value`."""
        whole, *parts = target.children if kind(target) in ("call", "field") else [target]
        if kind(whole) != "NAME" or not parts:
            raise InputError(f"The left side is too involved. {CURE}")
        old = self.variables.get(whole, {})
        if kind(target) == "field" and isinstance(old, dict):
            return old | {str(parts[0]): value}
        return self.calculator.assigned(old, parts, value, self.variables)

    def _call(self, function: str, text: str) -> None:
        call = parsed(text, "formula").children[0]
        if kind(call) != "call" or call.children[0] != function or len(call.children) < 2:
            raise _not_understood(text)
        name, *others = call.children[1:]
        if not isinstance(name := self.calculator.value(name, self.variables), str):
            raise _not_understood(text)
        if function == "load":
            self._load(name, *(str(self.calculator.value(other, self.variables)) for other in others))
        elif name not in self.parameters:
            raise unknown_name("parameter", name, self.parameters)
        elif len(others) != 1:
            raise _not_understood(text)
        else:
            self.parameters[name] = self.calculator.scalar(others[0], self.variables)

    def _load(self, name: str = "matlab", *wanted: str) -> None:
        loaded = self._loaded(name, *wanted)
        stem = re.sub(r"\W", "_", re.split(r"[/\\]", name)[-1].rsplit(".", 1)[0])
        self.variables |= loaded if isinstance(loaded, dict) else {stem: loaded}

    def _loaded(self, name: str, *wanted: str) -> Any:
        found = self._folder.find(str(name), (".mat", ""))
        if not found:
            raise InputError(f"{excerpt(str(name))} is missing. Put it beside the .mod file, or write its values out.")
        if found[0].suffix.lower() != ".mat":
            self.calculator.spend(len(text := self._folder.text(found[0]).text))
            return tables.numbers_in(text, found[0].name)
        contents = tables.mat_file(found[0], self._folder, self.calculator.spend)
        if missing := [key for key in wanted if key not in contents]:
            raise unknown_name(f"variable in {found[0].name}", missing[0], contents)
        return {key: contents[key] for key in wanted or contents}

    def require_safe(self, part: str, text: str, declared: Collection[str] = ()) -> None:
        """A function that we do not know could change Dynare's globals, and so could a user's plot.m."""
        for name in dict.fromkeys(_NAMES.findall(part)):
            is_function = name.lower() in FUNCTIONS or (name in _SAFE and not self._folder.find(f"{name}.m"))
            if name and not (is_function or name in self.variables or name in self.parameters or name in declared):
                raise _not_understood(text, f"'{name}' is no variable or function that we know. ")


def _not_understood(text: str, why: str = "") -> InputError:
    return InputError(
        f"The MATLAB line {excerpt(text)} might change the model, and no code is run. {why}"
        "Remove the line, or replace it with the values that it sets."
    )


def _plain(value: Any) -> Any:
    if not isinstance(value, np.ndarray):
        return value
    numbers = [int(x) if x.is_integer() else x for x in value.astype(float).ravel().tolist()]
    return numbers[0] if len(numbers) == 1 else numbers


class _Cutter:
    """Cuts lines into statements, with commas for the spaces in a matrix and backticks for transposes.

    A matrix may go on in the next lines, so an unfinished statement waits here.
    """

    def __init__(self) -> None:
        self.start: Place | None = None
        self._parts: list[str] = []
        self._open: list[str] = []

    def cut(self, lines: Text) -> Iterator[Text]:
        text, line, after_value, spaced = lines.text + "\n", 0, False, False
        for found in _TOKEN.finditer(text):
            token, place = found[0], lines.places[min(line, len(lines.places) - 1)]
            line += token.count("\n")
            in_matrix = self._open[-1:] in (["["], ["{"])
            if found.lastgroup == "gap":
                spaced = True
                continue
            if token in ";,\n" and not self._open:
                if self.start:
                    yield Text("".join(self._parts).strip(), [self.start])
                self.start, self._parts = None, []
            else:
                is_sign = token in "+-~" and not text[found.end()].isspace()
                starts_value = found.lastgroup == "value" or token in "([{" or is_sign
                self._parts.append("," if in_matrix and spaced and after_value and starts_value else " " * spaced)
                self._parts.append("`" if found.lastgroup == "turn" else ";" if token == "\n" else token)
                self.start = self.start or place
                if token in "([{":
                    self._open.append(token)
                elif token in ")]}" and self._open:
                    self._open.pop()
            after_value, spaced = found.lastgroup in ("value", "turn") or token in ")]}", False
