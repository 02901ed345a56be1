"""Two chapters that gather from all the others: the published claims, and the checks behind the verdict."""

from collections.abc import Iterable

import pandas as pd

from bondpremia_pipeline.report.blocks import Chapter, Part, Table
from bondpremia_pipeline.report.first_screen import by_urgency, verdict
from bondpremia_pipeline.report.wording import sentence

_HOLDS = {True: "yes", False: "no", "in part": "in part", None: "open"}


def overviews(chapters: list[Chapter]) -> dict[str, Chapter]:
    """By their anchors. One that has nothing to gather is left out."""
    found = {"scorecard": _scorecard(chapters), "trust": _trust(chapters)}
    return {anchor: chapter for anchor, chapter in found.items() if chapter}


def _scorecard(chapters: Iterable[Chapter]) -> Chapter | None:
    claims = [claim for chapter in chapters for claim in chapter.claims]
    if not claims:
        return None
    papers = {paper: [c for c in claims if c.paper == paper] for paper in dict.fromkeys(c.paper for c in claims)}
    rows = [(c.paper, c.what, _HOLDS[c.holds], c.theirs, c.ours, c.rule) for group in papers.values() for c in group]
    frame = pd.DataFrame(rows, columns=["paper", "claim", "holds", "theirs", "ours", "rule"]).set_index(
        ["paper", "claim"]
    )
    tested = frame["holds"][frame["holds"] != _HOLDS[None]]
    count, held, partly = len(tested), int(tested.eq("yes").sum()), int(tested.eq("in part").sum())
    score = f"{held} hold, {partly} hold in part and {count - held - partly} do not"
    findings = [f"Of {count} published claims that this run decides, {score}."] if count else []
    if count < len(claims):
        findings.append(f"This run cannot decide {len(claims) - count} of the {len(claims)} in the table.")
    note = (
        "Each verdict is computed from this run's results, by the rule beside it. “In part” means for some of the "
        "figures or cases, and not for others. Bands are 90% posterior intervals, and bp are basis points a year."
    )
    table = Table("scorecard", "Published claims, and whether they hold here", frame, note, grouped=True)
    metrics = {"claims": {"tested": count, "held": held, "held_in_part": partly}}
    return Chapter("Scorecard of the papers", [table], findings, metrics, rank=100)


def _trust(chapters: Iterable[Chapter]) -> Chapter | None:
    found = by_urgency(chapters)
    if not found:
        return None
    frame = pd.DataFrame(
        [(sentence(check.outcome), check.passed, check.detail, chapter.title) for check, chapter in found],
        columns=["check", "passed", "detail", "chapter"],
    ).set_index("check")
    findings = [
        verdict([check for check, _ in found]),
        "The checks concern the data and the computation. Whether the model describes the economy is another question.",
    ]
    metrics = {"failed_checks": int((~frame["passed"]).sum())}
    table = Table("trust", "The checks behind the verdict", frame)
    return Chapter("Can this run be trusted?", [table], findings, metrics, part=Part.DIAGNOSTICS, rank=0)
