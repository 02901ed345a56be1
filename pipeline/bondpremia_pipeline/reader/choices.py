"""What only the user can settle: which sheet, or which column."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from bondpremia.errors import InputError

_MOST_LISTED = 25


class ChoiceError(InputError):
    """`argument` is `sheet` or `column`. The `cure` has {} where the user's name for that argument goes."""

    def __init__(self, problem: str, argument: str, cure: str = "Name one with {}.") -> None:
        super().__init__(problem, argument, cure)

    def __str__(self) -> str:
        return self.naming({})

    def naming(self, options: dict[str, str]) -> str:
        problem, argument, cure = self.args
        return f"{problem} {cure.format(options.get(argument, f'`{argument}`'))}"


@contextmanager
def chosen_by(**options: str) -> Iterator[None]:
    """Messages within name these flags or settings, as in `chosen_by(sheet="--sheet", column="data.tax_column")`."""
    try:
        yield
    except ChoiceError as error:
        raise InputError(error.naming(options)) from None


def shown(cell: str) -> str:
    """A cell, quoted for a message: short, and on one line."""
    return repr(cell if len(cell) <= 40 else cell[:37] + "...")


def listed(names: Iterable[str]) -> str:
    quoted = [shown(name) for name in names if name]
    return ", ".join(quoted[:_MOST_LISTED]) + (", ..." if len(quoted) > _MOST_LISTED else "")
