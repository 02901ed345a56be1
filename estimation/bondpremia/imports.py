"""Which of the project's source files a module depends on: the key of the kernel cache and of a stage's results."""

import ast
from collections.abc import Iterator, Sequence
from functools import cache
from importlib.util import find_spec
from pathlib import Path

PACKAGES = ("bondpremia", "bondpremia_pipeline")


def source_files(*modules: str, without: Sequence[str] = ()) -> list[Path]:
    """The files of `modules` and of every module of the project that they import, directly or not. Imports nothing.

    The imports of the modules in `without` are not followed.
    """
    found: set[Path] = set()
    waiting = list(modules)
    while waiting:
        path = _file_of(module := waiting.pop())
        if path is not None and path not in found:
            found.add(path)
            waiting += [] if module in without else _imported_by(path)
    return sorted(found, key=lambda path: path.parts[::-1])


@cache
def _file_of(module: str) -> Path | None:
    package, *inner = module.split(".")
    spec = find_spec(package) if package in PACKAGES else None
    if spec is None or spec.origin is None:
        return None
    stem = Path(spec.origin).parent.joinpath(*inner)
    return next((path for path in (stem / "__init__.py", stem.with_suffix(".py")) if path.is_file()), None)


@cache
def _imported_by(path: Path) -> list[str]:
    modules = []
    for node in _statements(ast.parse(path.read_bytes())):
        if isinstance(node, ast.Import):
            modules += [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom) and node.module:
            inner = [f"{node.module}.{alias.name}" for alias in node.names]
            modules += [name if _file_of(name) else node.module for name in inner]
    return modules


def _statements(node: ast.AST) -> Iterator[ast.AST]:
    """Like `ast.walk`, but several times faster for leaving out expressions, which hold no imports."""
    for child in ast.iter_child_nodes(node):
        if not isinstance(child, ast.expr):
            yield child
            yield from _statements(child)
