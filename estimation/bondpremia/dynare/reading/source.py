"""Files as text that knows its lines, errors that name them, and the limits on what is read."""

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path

from bondpremia.errors import InputError

MAX_BYTES = 20_000_000  # of any one file
MAX_CHARACTERS = 2_000_000  # of a .mod file, once its macros are expanded
MAX_INCLUDES = 20  # files inside one another
MAX_NESTING = 100  # of operations in an expression, and of macro directives
MAX_MACRO_STEPS = 1_000_000
MAX_NUMBERS = 20_000_000  # computed or loaded by one file's MATLAB lines
MAX_TERMS = 2_000_000  # in the equations and the steady state, with local variables written out
MAX_SHIFT = 200  # quarters of a lead or lag
MAX_VARIABLES = 2000  # with auxiliary ones


class LocatedError(InputError):
    """One whose message already names the file."""


class TokenError(InputError):
    """One that knows its line within a statement, counted from 1."""

    def __init__(self, message: str, line: int | None = None) -> None:
        super().__init__(message)
        self.line = line or 1


@dataclass(frozen=True)
class Place:
    file: str
    line: int

    def __str__(self) -> str:
        return f"{self.file}, line {self.line}"

    def error(self, message: str) -> LocatedError:
        return LocatedError(f"{self}: {message}")


@dataclass(frozen=True)
class Text:
    """`places` says where each line of `text` was written."""

    text: str
    places: Sequence[Place]

    @property
    def place(self) -> Place:
        return self.places[0]

    @contextmanager
    def blamed(self) -> Iterator[None]:
        """Gives the file and line to any error inside."""
        try:
            yield
        except LocatedError:
            raise
        except InputError as error:
            line = error.line if isinstance(error, TokenError) else 1
            raise self.places[min(line, len(self.places)) - 1].error(str(error)) from None
        except RecursionError:
            raise self.place.error("This is nested too deeply, or calls itself. Write it in several steps.") from None


@dataclass
class Folder:
    """Where a .mod file's other files are looked for. `opened` lists those that were read."""

    path: Path
    opened: list[Path] = field(default_factory=list)

    def find(self, name: str, endings: Sequence[str] = ("",)) -> list[Path]:
        """The files that exist among `name` with each ending."""
        found = []
        for ending in endings:
            path = self.path / (name.replace("\\", "/") + ending)
            try:
                found += [path] if path.is_file() else []
            except OSError:  # no file can have such a name
                continue
        return found

    def read(self, path: Path) -> bytes:
        try:
            with path.open("rb") as file:
                content = file.read(MAX_BYTES + 1)
        except OSError as error:
            raise InputError(f"{path} cannot be read ({error.strerror}). Check its permissions.") from None
        if len(content) > MAX_BYTES:
            raise InputError(f"{path.name} is over the limit of {MAX_BYTES // 10**6} MB. Keep only what is needed.")
        if path not in self.opened:
            self.opened.append(path)
        return content

    def text(self, path: Path) -> Text:
        """Many files are older than UTF-8, and have their accents in comments only."""
        content = self.read(path)
        try:
            text = content.decode("utf-16" if content[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
        except UnicodeDecodeError:
            text = content.decode("cp1252", errors="replace")
        if "\0" in text:
            raise InputError(f"{path.name} is not a text file. Check that it is the right one.")
        text = re.sub(r"\r\n?", "\n", text).rstrip("\x1a")
        if text.count("\n") > MAX_CHARACTERS // 4:
            raise InputError(f"{path.name} has over {MAX_CHARACTERS // 4:,} lines. Keep only what is needed.")
        return Text(text, [Place(path.name, line + 1) for line in range(text.count("\n") + 1)])


def excerpt(text: str) -> str:
    """The start of `text`, fit to stand in a message."""
    words = "".join(letter if letter.isprintable() else "?" for letter in " ".join(text[:400].split()))
    return f"`{words[:60]}{'...' * (len(words) > 60)}`"


def listed(names: Sequence[str], most: int = 8) -> str:
    return ", ".join(names[:most]) + (f" and {len(names) - most} more" if len(names) > most else "")
