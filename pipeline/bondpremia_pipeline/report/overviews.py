"""Two chapters that gather from all the others: the published claims, and the checks behind the verdict."""

from collections.abc import Iterable

import pandas as pd

from bondpremia_pipeline.report.blocks import Chapter, Part, Table
from bondpremia_pipeline.report.first_screen import verdict
from bondpremia_pipeline.report.wording import sentence

_HOLDS = {True: "yes", False: "no", None: "not tested"}


def overviews(chapters: list[Chapter]) -> dict[str, Chapter]:
    """By their anchors. One that has nothing to gather is left out."""
    found = {"scorecard": _scorecard(chapters), "trust": _trust(chapters)}
    return {anchor: chapter for anchor, chapter in found.items() if chapter}


def _scorecard(chapters: Iterable[Chapter]) -> Chapter | None:
    claims = [claim for chapter in chapters for claim in chapter.claims]
    if not claims:
        return None
    papers = {paper: [c for c in claims if c.paper == paper] for paper in dict.fromkeys(c.paper for c in claims)}
    rows = {
        (paper, c.what): {"theirs": c.theirs, "ours": c.ours, "holds": _HOLDS[c.holds], "rule": c.rule}
        for paper, group in papers.items()
        for c in group
    }
    frame = pd.DataFrame.from_dict(rows, orient="index").rename_axis(["paper", "claim"])
    tested = {paper: [bool(c.holds) for c in group if c.holds is not None] for paper, group in papers.items()}
    held, count = sum(map(sum, tested.values())), sum(map(len, tested.values()))
    shares = "; ".join(f"{paper}, {sum(each)} of {len(each)}" for paper, each in tested.items() if each)
    findings = [f"Of {count} published claims that this run tests, {held} hold: {shares}."] if count else []
    if count < len(claims):
        findings.append(f"This run cannot test {len(claims) - count} of the {len(claims)} in the table.")
    note = "Each verdict is computed from this run's results, by the rule beside it. The chapters have the details."
    table = Table("scorecard", "Published claims, and whether they hold here", frame, note)
    metrics = {"claims": {"tested": count, "held": held}}
    return Chapter("Scorecard of the papers", [table], findings, metrics, rank=100)


def _trust(chapters: Iterable[Chapter]) -> Chapter | None:
    found = [(check, chapter.title) for chapter in chapters for check in chapter.checks]
    if not found:
        return None
    found.sort(key=lambda pair: pair[0].passed)
    frame = pd.DataFrame(
        [(sentence(check.outcome), check.passed, check.detail, title) for check, title in found],
        columns=["check", "passed", "detail", "chapter"],
    ).set_index("check")
    findings = [
        verdict([check for check, _ in found]),
        "The checks concern the data and the computation. Whether the model describes the economy is another question.",
    ]
    metrics = {"failed_checks": int((~frame["passed"]).sum())}
    table = Table("trust", "The checks behind the verdict", frame)
    return Chapter("Can this run be trusted?", [table], findings, metrics, part=Part.DIAGNOSTICS, rank=0)
