"""YAML as people write it: version 1.2's plain types, no repeated keys, and limits on size.

PyYAML follows version 1.1, where `1e-3` is text, `1971:1` is the number 118261 and `no` is false. Its parser is kept,
and only these rules are replaced: a 1.2 library would still make a date of 2017-07-01, and need the same limits.
"""

import codecs
import re
from pathlib import Path
from typing import Any, ClassVar

import yaml

from bondpremia.errors import InputError

MAX_BYTES = 200_000
MAX_DEPTH = 12
MAX_ALIASES = 200
MAX_NODES = 20_000  # with aliases written out


class _Loader(yaml.SafeLoader):
    yaml_implicit_resolvers: ClassVar[dict[Any, Any]] = {}  # type: ignore[misc]

    def construct_mapping(self, node: yaml.MappingNode, deep: bool = False) -> dict[Any, Any]:
        seen = set()
        for key, _ in node.value:
            if not isinstance(key, yaml.ScalarNode) or key.value in seen:
                problem = f"'{key.value}' appears twice" if isinstance(key, yaml.ScalarNode) else "a key is not a name"
                raise yaml.MarkedYAMLError(problem=problem, problem_mark=key.start_mark)
            seen.add(key.value)
            if key.value != "<<":
                key.tag = "tag:yaml.org,2002:str"
        return super().construct_mapping(node, deep)


for _tag, _pattern in {
    "null": r"~|null|Null|NULL|",
    "bool": r"true|True|TRUE|false|False|FALSE",
    "int": r"[-+]?(0|[1-9][0-9]{0,17}|[1-9][0-9]{0,2}(_[0-9]{3}){1,5})",
    "float": r"[-+]?(\.[0-9]+|[0-9]+\.[0-9]*)([eE][-+]?[0-9]+)?|[-+]?[0-9]+[eE][-+]?[0-9]+",
    "merge": r"<<",
}.items():
    _Loader.add_implicit_resolver(f"tag:yaml.org,2002:{_tag}", re.compile(f"(?:{_pattern})$"), None)


def read_yaml(path: Path) -> Any:
    with path.open("rb") as stream:
        content = stream.read(MAX_BYTES + 1)
    if len(content) > MAX_BYTES:
        raise InputError(f"{path} is larger than {MAX_BYTES:,} bytes, which is the limit. Is it the right file?")
    try:
        text = content.decode("utf-16" if content[:2] in (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE) else "utf-8-sig")
    except UnicodeDecodeError:
        text = content.decode("cp1252", errors="replace")
    return parse_yaml(text.replace("\xa0", " "), str(path))


def parse_yaml(text: str, origin: str) -> Any:
    try:
        _check_limits(text, origin)
        return yaml.load(text, _Loader)
    except InputError:
        raise
    except yaml.MarkedYAMLError as error:
        where = f", line {error.problem_mark.line + 1}" if error.problem_mark else ""
        cure = "Indent with spaces, write each key once as `key: value`, and put Windows paths in single quotes."
        raise InputError(f"{origin}{where}: {error.problem}. {cure}") from None
    except (yaml.YAMLError, ValueError, KeyError, AttributeError):  # the last three come from tags such as !!int
        raise InputError(f"{origin} is not plain YAML text. Save it as UTF-8, without tags.") from None


def _check_limits(text: str, origin: str) -> None:
    """On the stream of events, so that nothing large is ever built."""
    sizes: dict[str | None, int] = {}
    opened: list[tuple[str | None, int]] = []
    nodes = aliases = 0
    for event in yaml.parse(text, _Loader):
        if isinstance(event, yaml.CollectionStartEvent):
            opened.append((event.anchor, nodes))
            sizes[event.anchor] = MAX_NODES  # an alias inside its own anchor never ends
        elif isinstance(event, yaml.CollectionEndEvent):
            anchor, before = opened.pop()
            sizes[anchor] = nodes - before
        elif isinstance(event, yaml.AliasEvent):
            nodes, aliases = nodes + sizes.get(event.anchor, 0), aliases + 1
        nodes += 1
        for count, limit, unit in (
            (len(opened), MAX_DEPTH, "levels of nesting"),
            (aliases, MAX_ALIASES, "aliases"),
            (nodes, MAX_NODES, "entries once its aliases are written out"),
        ):
            if count > limit:
                raise InputError(f"{origin} has more than {limit:,} {unit}, which is the limit. Write it more plainly.")
