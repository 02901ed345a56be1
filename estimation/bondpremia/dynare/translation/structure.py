"""What holds for a whole file, wherever it stands: the names, the equations and the steady state's formulas."""

from dataclasses import dataclass, field

from bondpremia.dynare.reading.grammar import Node, kind, options, parsed
from bondpremia.dynare.reading.keywords import DECLARATIONS, OCCBIN, REFUSED_ANYWHERE
from bondpremia.dynare.reading.source import MAX_VARIABLES, Place, Text, TokenError
from bondpremia.dynare.reading.statements import Statement
from bondpremia.errors import InputError, unknown_name


@dataclass(frozen=True)
class Assignment:
    source: Text
    name: str
    formula: Node


@dataclass(frozen=True)
class Written:
    """An equation. `right` is None where it has no `=`."""

    source: Text
    tags: dict[str, object]
    left: Node
    right: Node


@dataclass
class Structure:
    """`kinds` maps each name to the keyword that declares it. `model` has local variables and equations, in order."""

    kinds: dict[str, str] = field(default_factory=dict)
    places: dict[str, Place] = field(default_factory=dict)
    long_names: dict[str, str] = field(default_factory=dict)
    predetermined: list[str] = field(default_factory=list)
    observed: list[str] = field(default_factory=list)
    model: list[Assignment | Written] = field(default_factory=list)
    steady_state: list[Assignment] | None = None
    is_linear: bool = False

    def names(self, *kinds: str) -> list[str]:
        return [name for name, declared in self.kinds.items() if declared in kinds]

    def require(self, name: str, what: str, *kinds: str) -> str:
        if self.kinds.get(name) in kinds:
            return str(name)
        if name in self.kinds:
            raise InputError(f"'{name}' is declared by `{self.kinds[name]}`, but a {what} is needed here. Name one.")
        raise unknown_name(what, name, self.names(*kinds))


def structure_of(statements: list[Statement]) -> Structure:
    structure = Structure()
    for statement in statements:
        with statement.blamed():
            _add(structure, statement)
    return structure


def assignment(entry: Text) -> Assignment:
    with entry.blamed():
        target, formula = parsed(entry.text, "assignment").children
        if kind(target) != "NAME":
            raise InputError("Only one plain name can be set here, and no MATLAB function is run. Write `name = ...`.")
    return Assignment(entry, str(target), formula)


def _add(structure: Structure, statement: Statement) -> None:
    keyword = statement.keyword
    if keyword in REFUSED_ANYWHERE:
        raise InputError(f"The file uses `{keyword}`. {REFUSED_ANYWHERE[keyword]}")
    if keyword in DECLARATIONS:
        _declare(structure, statement)
    elif keyword in ("predetermined_variables", "varobs"):
        chosen = structure.observed if keyword == "varobs" else structure.predetermined
        for name in parsed(statement.text, "command").children[1:]:
            if keyword == "varobs" and name in chosen:
                raise InputError(f"'{name}' is observed twice. List it once.")
            chosen.append(structure.require(name, "variable", "var"))
    elif keyword == "model":
        structure.is_linear |= bool(block_options(statement).get("linear"))
        structure.model += map(_equation, statement.entries)
    elif keyword == "steady_state_model":
        block_options(statement)
        structure.steady_state = [*(structure.steady_state or []), *map(assignment, statement.entries)]


def block_options(statement: Statement) -> dict[str, object]:
    given, *names = parsed(statement.text, "command").children
    if names:
        raise InputError(f"'{names[0]}' follows `{statement.keyword}`. Put a semicolon between them.")
    return options(given)


def _declare(structure: Structure, statement: Statement) -> None:
    given, *entries = parsed(statement.text, "declaration").children
    if given := options(given):
        raise InputError(
            f"The option `{next(iter(given))}` of `{statement.keyword}` is not read. Write the model in the "
            "stationary variables themselves, or in their logs."
        )
    for name, _, tags in (entry.children for entry in entries if statement.keyword != "model_local_variable"):
        if structure.kinds.setdefault(str(name), statement.keyword) != statement.keyword:
            raise TokenError(f"'{name}' is declared by `{structure.kinds[name]}` too. Rename one of them.", name.line)
        structure.places.setdefault(str(name), statement.places[name.line - 1])
        structure.long_names[str(name)] = str(options(tags).get("long_name", ""))
    if len(structure.kinds) > 5 * MAX_VARIABLES:
        raise InputError(f"The file declares over {5 * MAX_VARIABLES:,} names. Make the model smaller.")


def _equation(entry: Text) -> Assignment | Written:
    with entry.blamed():
        tree = parsed(entry.text, "equation")
        if kind(tree) == "local":
            return Assignment(entry, str(tree.children[0]), tree.children[1])
        tags = options(tree.children[0])
        if tags.keys() & {"bind", "relax"}:
            raise InputError(f"The equation belongs to a regime. {OCCBIN}")
        if "mcp" in tags:
            raise InputError("The tag `mcp` needs perfect foresight, which is not read. Remove it to drop the bound.")
        return Written(entry, tags, *tree.children[1:])
