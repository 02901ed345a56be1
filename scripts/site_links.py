"""A MkDocs hook: files outside docs/ that pages link to become pages, so links work in a clone and on the site."""

import os
import re
from pathlib import Path

from mkdocs.config.defaults import MkDocsConfig
from mkdocs.structure.files import File, Files, InclusionLevel
from mkdocs.structure.pages import Page

ROOT = Path(__file__).resolve().parents[1]
DOCS, OUTSIDE = ROOT / "docs", "project"
LINK = re.compile(r"(?<=\]\()(?!\w+:)[^)#\s]+")
_LANGUAGES = {".py": "python", ".yaml": "yaml", ".cff": "yaml"}
_origins: dict[str, Path] = {}  # by their address on the site


def on_files(files: Files, config: MkDocsConfig) -> Files:
    _origins.clear()
    _origins.update({file.src_uri: DOCS / file.src_uri for file in files.documentation_pages()})
    waiting = list(_origins.values())
    while waiting:
        page = waiting.pop()
        for target in ((page.parent / link).resolve() for link in LINK.findall(page.read_text(encoding="utf-8"))):
            if target.is_relative_to(DOCS) or not target.is_file() or _address(target) in _origins:
                continue
            _origins[_address(target)], text = target, target.read_text(encoding="utf-8")
            if target.suffix == ".md":
                waiting.append(target)
            else:
                text = f"# {target.relative_to(ROOT)}\n\n````{_LANGUAGES.get(target.suffix, 'text')}\n{text}````\n"
            files.append(File.generated(config, _address(target), content=text, inclusion=InclusionLevel.NOT_IN_NAV))
    return files


def on_page_markdown(markdown: str, page: Page, **_: object) -> str:
    origin, folder = _origins[page.file.src_uri], Path(page.file.src_uri).parent

    def moved(link: re.Match[str]) -> str:
        return Path(os.path.relpath(_address((origin.parent / link[0]).resolve()), folder)).as_posix()

    return LINK.sub(moved, markdown) if origin.suffix == ".md" else markdown


def _address(path: Path) -> str:
    if path.is_relative_to(DOCS):
        return path.relative_to(DOCS).as_posix()
    return f"{OUTSIDE}/{path.relative_to(ROOT).as_posix().removesuffix('.md')}.md"
