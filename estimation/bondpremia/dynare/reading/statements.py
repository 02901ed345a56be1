"""Cuts a file into Dynare's statements and MATLAB's lines.

Dynare's rule needs the names declared so far, so no grammar can state it: what starts with a keyword or a declared
name is Dynare's, up to its semicolon, and anything else is MATLAB's, up to the end of the line.
"""

import re
from bisect import bisect_left
from dataclasses import dataclass

from bondpremia.dynare.reading.grammar import parsed
from bondpremia.dynare.reading.keywords import BLOCKS, DECLARATIONS, KEYWORDS
from bondpremia.dynare.reading.source import Text, excerpt

MATLAB, ASSIGNMENT = "MATLAB", "="
MATLAB_STRING = r"""(?<![\w)\]}.'])'(?:[^'\n]|'')*+'|"[^"\n]*+\""""  # after a value, a quote transposes

_COMMENT = r"(?P<comment>(?://|%)[^\n]*|/\*(?s:.*?)\*/)|(?P<unclosed>/\*)"
_GAP = re.compile(rf"[\s;]+|{_COMMENT}")
_IN_DYNARE = re.compile(rf"""{_COMMENT}|'[^'\n]*+'|"[^"\n]*+"|\$[^$]*+\$|(?P<end>;)|[^;/%'"$]+|.""")
_IN_MATLAB = re.compile(rf"{_COMMENT}|{MATLAB_STRING}|(?P<more>\.\.\.[^\n]*\n)|(?P<end>\n|\Z)|\w+|.")
_WORD = re.compile(r"[A-Za-z_][A-Za-z0-9_]*")
_ASSIGNED = re.compile(r"\s*=(?!=)")
_END_OF_VERBATIM = re.compile(r"^[ \t]*end[ \t]*;", re.M | re.I)


@dataclass(frozen=True)
class Statement(Text):
    """`text` follows the keyword. A block's `entries` are what stands between it and `end`."""

    keyword: str
    entries: tuple[Text, ...] = ()


def statements(source: Text) -> list[Statement]:
    return _Scanner(source).all()


class _Scanner:
    def __init__(self, source: Text) -> None:
        self._text, self._places, self._at = source.text, source.places, 0
        self._breaks = [found.start() for found in re.finditer("\n", source.text)]
        self._declared: set[str] = set()

    def all(self) -> list[Statement]:
        result = []
        while self._skip_gap():
            word = found[0] if (found := _WORD.match(self._text, self._at)) else ""
            keyword = word.lower()
            is_assigned = keyword != "sigma_e" and _ASSIGNED.match(self._text, self._at + len(word))
            if word in self._declared:
                result.append(Statement(**vars(self._take(_IN_DYNARE)), keyword=ASSIGNMENT))
            elif keyword not in KEYWORDS or is_assigned or (keyword == "sigma_e" and word != "Sigma_e"):
                result.append(Statement(**vars(self._take(_IN_MATLAB)), keyword=MATLAB))
            else:
                self._at += len(word)
                result.append(self._statement(keyword))
        return result

    def _statement(self, keyword: str) -> Statement:
        head = self._take(_IN_DYNARE)
        if keyword == "verbatim":
            return Statement(**vars(self._verbatim(head)), keyword=MATLAB)
        if keyword in DECLARATIONS:
            with head.blamed():
                self._declared |= {entry.children[0] for entry in parsed(head.text, "declaration").children[1:]}
        entries = []
        while keyword in BLOCKS:
            if not self._skip_gap():
                raise head.place.error(f"This `{keyword}` block is never closed. Add `end;`.")
            if (entry := self._take(_IN_DYNARE)).text.strip().lower() == "end":
                break
            entries.append(entry)
        return Statement(head.text, head.places, keyword, tuple(entries))

    def _verbatim(self, head: Text) -> Text:
        if not (end := _END_OF_VERBATIM.search(self._text, self._at)):
            raise head.place.error("This `verbatim` block is never closed. Add `end;` on a line of its own.")
        start, self._at = self._at, end.end()
        return self._located(self._text[start : end.start()], start)

    def _skip_gap(self) -> bool:
        """False at the end of the file."""
        while found := _GAP.match(self._text, self._at):
            self._require_closed(found)
            self._at = found.end()
        return self._at < len(self._text)

    def _take(self, tokens: re.Pattern[str]) -> Text:
        """Up to the end of a statement, without its comments but with their line breaks."""
        start, parts = self._at, list[str]()
        for found in tokens.finditer(self._text, start):
            self._require_closed(found)
            if found.lastgroup == "end":
                self._at = found.end()
                return self._located("".join(parts), start)
            parts.append(" " + "\n" * found[0].count("\n") if found.lastgroup == "comment" else found[0])
        raise self._located("", start).place.error(f"{excerpt(''.join(parts))} never ends. Add a semicolon.")

    def _require_closed(self, found: re.Match[str]) -> None:
        if found.lastgroup == "unclosed":
            raise self._located("", found.start()).place.error("This comment is never closed. Add `*/`.")

    def _located(self, text: str, start: int) -> Text:
        first = bisect_left(self._breaks, start)
        return Text(text, self._places[first : first + text.count("\n") + 1])
