"""Settings from their four layers: defaults, the profile, params.yaml, and `--set`."""

from collections.abc import Iterator, Mapping
from difflib import get_close_matches
from pathlib import Path
from typing import Any, get_args

from pydantic import ValidationError
from pydantic.fields import FieldInfo
from pydantic_core import ErrorDetails

from bondpremia.errors import InputError
from bondpremia_pipeline.models import DEFAULT_MODEL
from bondpremia_pipeline.models.declaration import declaration
from bondpremia_pipeline.settings.schema import Settings
from bondpremia_pipeline.settings.section import Section
from bondpremia_pipeline.settings.shared import SharedSettings
from bondpremia_pipeline.settings.yaml_text import parse_yaml, read_yaml
from bondpremia_pipeline.store.files import FORMAT_VERSION, check_format
from bondpremia_pipeline.store.paths import PARAMS


def load_settings(root: Path, overrides: Mapping[str, str] | None = None) -> SharedSettings:
    """`overrides` maps dotted keys to text, as `--set` gives them. Without a params.yaml, all else is default."""
    path = root / PARAMS
    given = read_yaml(path) if path.exists() else None
    if not isinstance(given, dict | None):
        raise InputError(f"{path} must hold lines of `key: value`, such as `profile: quick`. Is a colon missing?")
    given = _unshared(given or {})
    check_format(path, given.pop("format_version", FORMAT_VERSION))
    for key, text in (overrides or {}).items():
        _override(given, key, text)
    try:
        return Settings.model_validate(_with_profile(Settings, given, str(given.get("profile"))))
    except ValidationError as error:
        raise InputError(_explain(error.errors()[0], str(given.get("model") or DEFAULT_MODEL))) from None


def fields(section: type[Section] = Settings, prefix: str = "") -> Iterator[tuple[str, type[Section], FieldInfo]]:
    """Every setting: its dotted key, the section that holds it, and its declaration."""
    for name, field in section.model_fields.items():
        if isinstance(field.default, Section):
            yield from fields(type(field.default), f"{prefix}{name}.")
        else:
            yield prefix + name, section, field


def _unshared(value: Any) -> Any:
    """A copy in which YAML aliases no longer share a mapping, so that `--set` changes one place only."""
    return {key: _unshared(item) for key, item in value.items()} if isinstance(value, dict) else value


def _override(given: dict[str, Any], key: str, text: str) -> None:
    *sections, name = key.split(".", maxsplit=8)
    for section in sections:
        if not isinstance(given.get(section), dict):
            given[section] = {}
        given = given[section]
    # Other text stays text, which the setting's own type then reads: a path such as 2020 or a#b is not YAML.
    is_yaml = text[:1] in ("[", "{") or text in ("null", "~", "")
    given[name] = parse_yaml(text, f"--set {key}") if is_yaml else text


def _with_profile(section: type[Section], given: Any, profile: str) -> Any:
    if not isinstance(given, dict):
        return given
    # A null under an unknown key stays, to be refused as the typing error that it is.
    stated = {key: value for key, value in given.items() if value is not None or key not in section.model_fields}
    merged = section.PROFILES.get(profile, {}) | stated
    for name, field in section.model_fields.items():
        if isinstance(field.default, Section):
            merged[name] = _with_profile(type(field.default), merged.get(name, {}), profile)
        elif isinstance(merged.get(name), dict):
            merged[name] = {key: value for key, value in merged[name].items() if value is not None}
    return merged


def _explain(error: ErrorDetails, model: str) -> str:
    path = [str(part) for part in error["loc"] if "[" not in str(part)]  # brackets name a member of a union
    key = ".".join(path)
    if error["type"] == "extra_forbidden":
        return f"Unknown setting '{key}'. {_suggestion(path, model)}"
    if error["type"] == "missing":
        return f"Setting '{key}' is missing. Add it; docs/settings.md has an example."
    problem = error["msg"].removeprefix("Value error, ").replace("Input should", "it should").rstrip(".")
    if error["type"] in ("model_type", "dict_type"):
        problem = f"it should hold further keys, as in `{path[-1]}: {{name: value}}`"
    shown = "" if isinstance(error["input"], dict) else f" is {repr(error['input'])[:60]}"
    return f"Setting '{key}'{shown}: {problem}. Correct it in {PARAMS} or with --set."


def _suggestion(path: list[str], model: str) -> str:
    if len(path) == 1 and any(path[0] in (q.name, q.symbol) for q in declaration(model).parameters):
        return f"To fix this parameter, use 'fixed.{path[0]}'; to change its prior, 'priors.{path[0]}'."
    siblings = _section_at(path[:-1]).model_fields
    if nearest := get_close_matches(path[-1].lower(), siblings, n=1):
        return f"Did you mean '{'.'.join([*path[:-1], nearest[0]])}'?"
    if elsewhere := [key for key, *_ in fields() if key == path[-1] or key.endswith(f".{path[-1]}")]:
        return f"Did you mean {' or '.join(map(repr, elsewhere))}? In {PARAMS}, indent a key under its section."
    return f"Choose from: {', '.join(siblings)}."


def _section_at(path: list[str]) -> type[Section]:
    """The class at `path`, which may lead through mappings and lists of sections."""
    annotation: Any = Settings
    for part in path:
        if isinstance(annotation, type) and issubclass(annotation, Section):
            annotation = annotation.model_fields[part].annotation
        else:
            annotation = next(_sections_in(annotation))
    return next(_sections_in(annotation))


def _sections_in(annotation: Any) -> Iterator[type[Section]]:
    if isinstance(annotation, type) and issubclass(annotation, Section):
        yield annotation
    for argument in get_args(annotation):
        yield from _sections_in(argument)
