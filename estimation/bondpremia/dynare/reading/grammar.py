"""The grammars of Dynare's statements, of MATLAB's arithmetic and of macro expressions."""

from functools import cache
from typing import Any

from lark import Lark, Tree
from lark.exceptions import UnexpectedInput, UnexpectedToken

from bondpremia.dynare.reading.source import MAX_NESTING, TokenError, excerpt

type Node = Any  # a lark Tree, or one of its tokens

# `statements` has taken off the comments, the keyword that opens a statement and the semicolon that ends it.
# MATLAB's spaces and quotes depend on their context, so `matlab` has made them commas and backticks.
_MODEL = r"""
declaration: [options] (declared ","?)+
declared: NAME [TEX] [options]
command: [options] (NAME ","?)*
equation: [tags] expression ["=" expression]
        | "#" NAME "=" expression -> local
assignment: postfix "=" expression
shock: _VAR NAME -> named
     | _STDERR expression -> stderr
     | _VAR NAME "=" expression -> variance
     | _VAR NAME ","? NAME "=" expression -> covariance
     | _CORR NAME ","? NAME "=" expression -> correlation
estimated: subject ("," [expression])*
subject: NAME | _STDERR NAME -> stderr | _CORR NAME "," NAME -> corr
formula: expression

options: "(" (option ("," option)*)? ")"
tags: (_TAG option ("," option)* "]")+
option: words ["=" words]
words: (WORD | STRING | TEX | group)+
group: "(" (WORD | STRING | group | ",")* ")" | "[" (WORD | STRING | group | ",")* "]"

?expression: both (OR both)*
?both: equality (AND equality)*
?equality: comparison (EQUALS comparison)*
?comparison: range (COMPARES range)*
?range: sum (":" sum)*
?sum: product (SIGN product)*
?product: signed (TIMES signed)*
?signed: power | (SIGN | NOT) signed
?power: postfix (POWER exponent)*
?exponent: postfix | SIGN exponent -> signed
?postfix: atom
        | postfix "(" (_argument ("," _argument)*)? ")" -> call
        | postfix "." NAME -> field
        | postfix "`" -> transposed
_argument: expression | everything
everything: ":"
?atom: NUMBER | NAME | STRING | "(" expression ")" | "[" _rows "]" -> matrix | "{" _rows "}" -> cells
_rows: row (";" row)*
row: (expression ("," expression)* ","?)?

_VAR: /var\b/i
_STDERR.2: /stderr\b/i
_CORR.2: /corr\b/i
_TAG.2: /\[/
OR: /\|\|?/
AND: /&&?/
EQUALS: /[=!~]=/
COMPARES: /[<>]=?/
SIGN: /[+-]/
NOT: /[~!]/
TIMES: /\.?[*\/]|\\/
POWER: /\.?\^/
NAME: /[A-Za-z_][A-Za-z0-9_]*/
NUMBER: /([0-9]+(\.(?![*\/^])[0-9]*)?|\.[0-9]+)([eEdD][+-]?[0-9]+)?/
STRING: /'([^']|'')*'|"[^"]*"/
TEX: /\$[^$]*\$/
WORD: /[^\s,()\[\]'"=$]+/
%ignore /\s+/
"""

_MACRO = r"""
formula: expression
loop: expression ["when" expression]
definition: NAME [arguments] ["=" expression]
arguments: "(" (NAME ("," NAME)*)? ")"

?expression: both (OR both)*
?both: equality (AND equality)*
?equality: comparison (EQUALS comparison)*
?comparison: member (COMPARES member)*
?member: range ("in" range)?
?range: union (":" union)*
?union: common (UNION common)*
?common: sum (COMMON sum)*
?sum: product (SIGN product)*
?product: signed (TIMES signed)*
?signed: power | (SIGN | NOT | CAST) signed
?power: postfix (POWER signed)?
?postfix: atom | postfix "[" _items "]" -> index
?atom: NUMBER | STRING | NAME | "(" expression ")"
     | NAME "(" _items? ")" -> call
     | "(" expression "," _items? ")" -> tuple
     | "[" _items? "]" -> array
     | "[" expression "when" expression "]" -> filtered
     | "[" expression "for" expression ["when" expression] "]" -> mapped
_items: expression ("," expression)*

OR.2: "||"
AND.2: "&&"
UNION: "|"
COMMON: "&"
EQUALS.2: /[=!]=/
COMPARES: /[<>]=?/
SIGN: /[+-]/
NOT: "!"
TIMES: /[*\/]/
POWER: "^"
CAST.2: /\(\s*(bool|real|string|tuple|array)\s*\)/
NAME: /[A-Za-z_][A-Za-z0-9_]*/
NUMBER: /([0-9]+\.?[0-9]*|\.[0-9]+)([eEdD][+-]?[0-9]+)?/
STRING: /"[^"]*"/
COMMENT.3: /\/\/.*/
%ignore /\s+/
%ignore COMMENT
"""
_STARTS = {
    _MODEL: ["declaration", "command", "equation", "assignment", "shock", "estimated", "formula"],
    _MACRO: ["formula", "loop", "definition"],
}


def parsed(text: str, start: str, *, macro: bool = False) -> Node:
    """The tree of `text`, read as the rule `start`."""
    try:
        tree = _parser(_MACRO if macro else _MODEL).parse(text, start)
    except UnexpectedInput as error:
        if isinstance(error, UnexpectedToken) and error.token.type == "$END":
            problem = f"{excerpt(text)} ends too early. Complete it, and close every bracket."
        else:
            problem = (
                f"{excerpt(text[error.pos_in_stream :])} cannot stand here. "
                "Look before it for a missing semicolon, operator or bracket."
            )
        raise TokenError(problem, max(error.line, 1)) from None
    level = [tree]
    for _ in range(MAX_NESTING):
        if not (level := [child for node in level for child in node.children if isinstance(child, Tree)]):
            return tree
    raise TokenError(f"This is nested more than {MAX_NESTING} deep. Write it in several steps.")


def kind(node: Node) -> str:
    """A tree's rule, in lower case, or a token's type, in capitals."""
    return node.data if isinstance(node, Tree) else node.type


def children(node: Node) -> list[Node]:
    return node.children if isinstance(node, Tree) else []


def number(token: str) -> float:
    return float(token.lower().replace("d", "e"))


def unquoted(token: str) -> str:
    return token[1:-1].replace("''", "'")


def options(tree: Node) -> dict[str, Any]:
    """Options or tags as plain values, by their names in lower case. One without a value is True."""
    pairs = [option.children for option in tree.children] if tree else []
    return {str(plain(name)).lower(): True if value is None else plain(value) for name, value in pairs}


def plain(node: Node) -> Any:
    if isinstance(node, Tree):
        items = [plain(child) for child in node.children]
        return items if node.data == "group" else items[0] if len(items) == 1 else " ".join(map(str, items))
    if node.type != "WORD":
        return unquoted(node)
    try:
        value = float(node)
    except ValueError:
        return {"true": True, "false": False}.get(node.lower(), str(node))
    return int(value) if value.is_integer() else value


@cache
def _parser(grammar: str) -> Lark:
    return Lark(grammar, parser="lalr", start=_STARTS[grammar])
