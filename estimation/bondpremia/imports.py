"""Which source files and packages a result depends on: the key of compiled kernels, checkpoints and stages."""

import ast
import re
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from importlib.util import find_spec, resolve_name
from pathlib import Path

from bondpremia import __version__

LIBRARY = "bondpremia"
PACKAGES = (LIBRARY, "bondpremia_pipeline")
SAMPLING_PACKAGES = ("numpy", "scipy", "numba", "llvmlite", "pymc", "pytensor", "nutpie")
_ONLY_FOR_TYPES = re.compile(r"^if TYPE_CHECKING:.*\n(?:    .*\n|\n)*", re.MULTILINE)
_IMPORT = re.compile(r"(?:^|[:;])[ \t]*((?:from [\w.]+ )?import (?:\([^)]*\)|.*))", re.MULTILINE)
_OTHER_PACKAGES = ("pandas", "sympy", "xarray", "arviz", "arviz-stats", "statsmodels", "matplotlib")


@cache
def package_versions() -> dict[str, str]:
    """By name, the versions of bondpremia and of the packages that decide its results. Imports none of them."""
    from importlib.metadata import distributions  # slow to import, and kernels do without

    versions = {LIBRARY: __version__}
    for name in (*SAMPLING_PACKAGES, *_OTHER_PACKAGES):
        # Asking for `.version` would parse each package's whole README.
        texts = (found.read_text(file) for found in distributions(name=name) for file in ("METADATA", "PKG-INFO"))
        line = re.search(r"^Version: (\S+)", next(filter(None, texts), ""), re.MULTILINE)
        versions[name] = line[1] if line else "unknown"
    return versions


def source_files(*modules: str) -> list[Path]:
    """The files of `modules` and of every module of the project that they import, directly or not. Imports nothing.

    A public name, such as `bp.solve`, leads to its own module alone. An enclosing package's `__init__.py` counts
    unless it gathers other modules, as a list of them does.
    """
    found: set[str] = set()
    waiting = list(modules)
    while waiting:
        if (module := waiting.pop()) not in found and _file_of(module):
            found.add(module)
            waiting += _imported_by(module)
            while module := module.rpartition(".")[0]:
                waiting += [] if _imported_by(module) else [module]
    return sorted(filter(None, map(_file_of, found)), key=lambda path: path.parts[::-1])


@cache
def _file_of(module: str) -> Path | None:
    package, *inner = module.split(".")
    spec = find_spec(package) if package in PACKAGES else None
    if spec is None or spec.origin is None:
        return None
    stem = Path(spec.origin).parent.joinpath(*inner)
    return next((path for path in (stem / "__init__.py", stem.with_suffix(".py")) if path.is_file()), None)


@cache
def _imported_by(module: str) -> list[str]:
    """The project's modules that `module` names."""
    if (path := _file_of(module)) is None:
        return []
    package = module if path.name == "__init__.py" else module.rpartition(".")[0]
    text, modules, aliases = path.read_text(encoding="utf-8"), list[str](), set[str]()
    for node in _import_statements(text):
        if isinstance(node, ast.Import):
            modules += [alias.name for alias in node.names]
            aliases |= {a.asname for a in node.names if a.asname and a.name == LIBRARY}
            aliases |= {LIBRARY for a in node.names if not a.asname and a.name.partition(".")[0] == LIBRARY}
        elif isinstance(node, ast.ImportFrom):
            origin = resolve_name("." * node.level + (node.module or ""), package)
            modules += [home for alias in node.names for home in _homes(origin, alias.name)]
    if aliases:
        nodes = list(ast.walk(ast.parse(text)))
        attributes = {node.value: node.attr for node in nodes if isinstance(node, ast.Attribute)}
        uses = [node for node in nodes if isinstance(node, ast.Name) and node.id in aliases]
        # A use with no attribute, such as getattr(bp, name), may reach any public name.
        modules += [home for use in uses for home in _homes(LIBRARY, attributes.get(use, "*"))]
    return [name for name in modules if _file_of(name)]


def _homes(module: str, name: str) -> list[str]:
    """Where `from module import name` leads."""
    public = [home for known, home in _public_names().items() if name in (known, "*")] if module == LIBRARY else []
    return public or [f"{module}.{name}" if _file_of(f"{module}.{name}") else module]


@cache
def _public_names() -> dict[str, str]:
    stub = ast.parse(Path(__file__).with_name("__init__.pyi").read_bytes())
    imports = [node for node in stub.body if isinstance(node, ast.ImportFrom)]
    return {alias.name: f"{LIBRARY}.{node.module}" for node in imports for alias in node.names}


def _import_statements(text: str) -> Iterator[ast.AST]:
    """Those that may name the project. Parsing whole files would add a second to every command."""
    for statement in _IMPORT.findall(_ONLY_FOR_TYPES.sub("", text)):
        if any(package in statement for package in PACKAGES) or statement.startswith("from ."):
            with suppress(SyntaxError):  # a line of prose
                yield from ast.parse(statement).body
