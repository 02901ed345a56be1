"""Dynare's macro language. As in Dynare, it runs first and knows nothing of comments."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import lru_cache
from pathlib import Path

from bondpremia.dynare.reading.grammar import Node, parsed
from bondpremia.dynare.reading.macro_values import Function, MacroValues, written
from bondpremia.dynare.reading.source import MAX_CHARACTERS, MAX_INCLUDES, MAX_NESTING, Folder, Place, Text, excerpt
from bondpremia.errors import InputError

_DIRECTIVE = re.compile(r"[ \t]*@#[ \t]*(\w*)(.*)", re.S)
_CONTINUED = re.compile(r"\\\\[ \t]*(//.*)?$")
_SUBSTITUTION = re.compile(r'@\{((?:"[^"]*"|[^}"])*+)(\}?)')
_COMMAND_LINE = re.compile(r"\s*//\s*--\+\s*options:(.*)\+--")
_CLOSERS = {"if": "endif", "ifdef": "endif", "ifndef": "endif", "for": "endfor"}


@dataclass
class _Line:
    """Text, or a directive with the lines that it governs. `otherwise` holds the later branches of an `if`."""

    directive: str | None
    text: str
    place: Place
    body: list["_Line"] = field(default_factory=list)
    otherwise: list["_Line"] = field(default_factory=list)


def expanded(path: Path, folder: Folder) -> Text:
    """The file's text with every macro carried out."""
    expansion = _Expansion(folder)
    source = folder.text(path)
    with source.blamed():
        expansion.command_line(source.text.lstrip().partition("\n")[0])
    expansion.run(_nested(source), 0)
    return Text("\n".join(expansion.lines), expansion.places or source.places[:1])


class _Expansion:
    def __init__(self, folder: Folder) -> None:
        self.lines: list[str] = []
        self.places: list[Place] = []
        self._folder, self._searched, self._values, self._length = folder, ["."], MacroValues(), 0
        self._included: dict[Path, list[_Line]] = {}

    def command_line(self, first: str) -> None:
        """Options for the `dynare` command may stand in the first line, and some of them change the model."""
        found = _COMMAND_LINE.match(first)
        for option in re.findall(r'(?:"[^"]*"|[^\s,])+', found[1]) if found else []:
            if option.startswith("-D"):
                self._define(option[2:])
            elif option.startswith("-I"):
                self._searched.append(option[2:])
            elif option.startswith(("exclude_eqs", "include_eqs")):
                raise InputError(f"The option {excerpt(option)} is not read. Remove the equations themselves.")

    def run(self, lines: list[_Line], depth: int) -> None:
        for line in lines:
            with Text(line.text, [line.place]).blamed():
                self._values.spend(1)
                if line.directive is None:
                    self._write(line)
                else:
                    self._obey(line, depth)

    def _write(self, line: _Line) -> None:
        self._count(line.text + "\n")
        self.lines.append(_SUBSTITUTION.sub(self._substituted, line.text))
        self.places.append(line.place)

    def _substituted(self, found: re.Match[str]) -> str:
        if not found[2]:
            raise InputError("`@{` is not closed. Add `}` on the same line.")
        return self._count(written(self._values.value(_formula(found[1]))))

    def _count(self, text: str) -> str:
        self._length += len(text)
        if self._length > MAX_CHARACTERS:
            raise InputError(f"The file grows past {MAX_CHARACTERS:,} characters. Shorten it, or its macro loops.")
        return text

    def _obey(self, line: _Line, depth: int) -> None:
        match line.directive:
            case "define":
                self._define(line.text)
            case "if" | "ifdef" | "ifndef":
                for branch in (line, *line.otherwise):
                    if self._is_taken(branch):
                        return self.run(branch.body, depth)
            case "for":
                for _ in self._values.each(*_tree(line.text, "loop").children):
                    self.run(line.body, depth)
            case "include":
                self._include(self._string(line), depth)
            case "includepath":
                self._searched = list(dict.fromkeys([*self._searched, self._string(line)]))
            case "error":
                raise InputError(f"The file stops itself with {excerpt(self._string(line))}. Check its `@#define`s.")
            case "echo" | "echomacrovars" | "line":
                pass
            case _:
                raise InputError(f"{excerpt(f'@#{line.directive}')} is no macro directive. Check its spelling.")

    def _is_taken(self, branch: _Line) -> bool:
        with Text(branch.text, [branch.place]).blamed():
            self._values.spend(1)
            if branch.directive in ("ifdef", "ifndef"):
                name = _tree(branch.text, "definition").children[0]
                return (name in self._values.names or name in self._values.functions) == (branch.directive == "ifdef")
            return branch.directive == "else" or self._values.holds(_formula(branch.text))

    def _define(self, text: str) -> None:
        name, arguments, body = _tree(text, "definition").children
        if arguments is None or body is None:
            self._values.names[str(name)] = 1.0 if body is None else self._values.value(body)
        else:
            self._values.functions[str(name)] = Function(list(map(str, arguments.children)), body)

    def _string(self, line: _Line) -> str:
        text = written(self._values.value(_formula(line.text)))
        self._values.spend(len(text))
        return text

    def _include(self, name: str, depth: int) -> None:
        if depth >= MAX_INCLUDES:
            raise InputError(f"Includes are nested over {MAX_INCLUDES} deep. See whether a file includes itself.")
        self._values.spend(20 * len(self._searched))
        found = [path for start in self._searched for path in self._folder.find(str(Path(start, name)))]
        if not found:
            raise InputError(f"The included file {excerpt(name)} is missing. Put it beside the .mod file.")
        if (path := found[0].resolve()) not in self._included:
            self._included[path] = _nested(self._folder.text(found[0]))
        self.run(self._included[path], depth + 1)


def _formula(text: str) -> Node:
    return _tree(text, "formula").children[0]


@lru_cache(maxsize=1000)
def _tree(text: str, start: str) -> Node:
    return parsed(text, start, macro=True)


def _lines(source: Text) -> Iterator[_Line]:
    rows = zip(source.text.split("\n"), source.places, strict=True)
    for text, place in rows:
        if found := _DIRECTIVE.match(text):
            parts = [found[2]]
            while continued := _CONTINUED.search(parts[-1]):
                parts[-1:] = parts[-1][: continued.start()], next(rows, ("", place))[0]
            yield _Line(found[1].lower(), " ".join(parts), place)
        else:
            yield _Line(None, text, place)


def _nested(source: Text) -> list[_Line]:
    """The lines as a tree, each under the directive that governs it."""
    opened = [_Line(None, "", source.place)]
    for line in _lines(source):
        inner = opened[-1]
        branch, closer = (inner.otherwise or [inner])[-1], _CLOSERS.get(inner.directive or "")
        if line.directive in ("else", "elseif") and closer == "endif" and branch.directive != "else":
            if line.directive == "else" and line.text.split()[:1] == ["if"]:
                raise line.place.error("`@#else if` is no macro directive. Write `@#elseif`.")
            inner.otherwise.append(line)
        elif closer and line.directive == closer:
            opened.pop()
        elif line.directive in ("else", "elseif", "endif", "endfor"):
            raise line.place.error(
                f"This `@#{line.directive}` belongs to nothing above it. Remove it, or add its start."
            )
        else:
            branch.body.append(line)
            opened += [line] if line.directive in _CLOSERS else []
        if len(opened) > MAX_NESTING:
            raise line.place.error(f"Macro directives are nested more than {MAX_NESTING} deep. Close some first.")
    if directive := opened[-1].directive:
        raise opened[-1].place.error(f"This `@#{directive}` is never closed. Add `@#{_CLOSERS[directive]}`.")
    return opened[0].body
