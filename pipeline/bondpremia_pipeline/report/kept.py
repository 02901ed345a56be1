"""Rendered chapters, kept so that one is drawn again only when something that it read has changed."""

import base64
import hashlib
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path
from typing import Any

from bondpremia.errors import InputError
from bondpremia_pipeline.engine.job import Job
from bondpremia_pipeline.engine.plan import REPORT
from bondpremia_pipeline.engine.stamps import recipe
from bondpremia_pipeline.engine.workspace import content_hash
from bondpremia_pipeline.report.blocks import Chapter, Check, Claim, Headline, Part
from bondpremia_pipeline.report.rendering import Rendered
from bondpremia_pipeline.store import paths
from bondpremia_pipeline.store.files import read_json, write_json


@dataclass
class Watched:
    """Stands in for the job, and notes what a chapter asks of it: a stage's results, or one of its attributes.

    A chapter must therefore open results through `results`, and never by a path from `root`.
    """

    job: Job
    asked: set[str] = field(default_factory=lambda: {"code"})

    def results(self, stage: str) -> Any:
        self.asked.add(paths.results(stage))
        return self.job.results(stage)

    def __getattr__(self, name: str) -> Any:
        self.asked.add(name)
        return getattr(self.job, name)


def hashes(job: Job) -> dict[str, str]:
    """Of all that a chapter can ask for. Through `root` it reads the data, the model and the posterior."""
    results = [path for path in REPORT.inputs if path.startswith(paths.results(""))]
    settings = repr([getattr(job.settings, key) for key in REPORT.settings])
    return {
        "code": recipe(replace(REPORT, settings=()), job.settings),
        "root": content_hash(job.root, [path for path in REPORT.inputs if path not in results]),
        "left_out": " ".join(sorted(job.left_out)),
        **dict.fromkeys(("settings", "section"), hashlib.sha256(settings.encode()).hexdigest()),
        **{path: content_hash(job.root, [path]) for path in results},
    }


def keep(root: Path, anchor: str, chapter: Rendered, asked: set[str], now: dict[str, str]) -> None:
    files = {name: base64.b64encode(content).decode() for name, content in chapter.files.items()}
    read = {name: now.get(name, "unknown") for name in asked}
    write_json(_file(root, anchor), asdict(chapter) | {"files": files, "read": read})


def kept(root: Path, anchor: str, now: dict[str, str]) -> Rendered | None:
    """None if there is none, or if it is damaged or out of date."""
    try:
        stored = read_json(_file(root, anchor))
        if not stored["read"].items() <= now.items():
            return None
        kinds = {"headlines": Headline, "checks": Check, "claims": Claim}
        typed = {key: [kind(**each) for each in stored["offers"][key]] for key, kind in kinds.items()}
        offers = Chapter(**stored["offers"] | typed | {"part": Part(stored["offers"]["part"])})
        return Rendered(offers, stored["blocks"], {name: base64.b64decode(s) for name, s in stored["files"].items()})
    except (InputError, KeyError, TypeError, ValueError):
        return None


def _file(root: Path, anchor: str) -> Path:
    return root / paths.CHAPTERS / f"{anchor}.json"
