"""From a formula's text to its tree, or to the position of the mistake."""

import re
from collections.abc import Callable
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple, NoReturn

from pricing.engine.rules.formulas import COMPARISONS, EXTREMES, Node

MAX_LENGTH = 500
MAX_DEPTH = 20
"""How deep brackets, signs and functions may be nested."""
MAX_TERMS = 100

_TOKEN = re.compile(r"""\s*(\d+\.?\d*|\.\d+|[A-Za-z_]\w*|'[^']*'|"[^"]*"|[<>!]=|\S)""", re.ASCII)
_REFERENCE = re.compile(r"""\b(list|const)(\s*\(\s*)('[^']*'|"[^"]*")""")


class FormulaError(ValueError):
    """A mistake in a formula, with its position."""

    def __init__(self, position: int, problem: str) -> None:
        super().__init__(f"the formula has a mistake at position {position}: {problem}")
        self.position = position
        """Counted from 1."""


class _Token(NamedTuple):
    text: str
    position: int


@lru_cache(maxsize=1024)
def parse_formula(text: str) -> Node:
    parser = _Parser(text)
    return parser.finish(parser.sum())


@lru_cache(maxsize=1024)
def parse_comparison(text: str) -> Node:
    """The tree of two formulas joined by a comparison sign."""
    parser = _Parser(text)
    left = parser.sum()
    sign = parser.accept(*COMPARISONS) or parser.fail(f"one of {' '.join(COMPARISONS)}")
    return parser.finish(Node(sign, (left, parser.sum())))


def rename_in_formula(text: str, rename: Callable[[str, str], str]) -> str:
    """`text` with the code in each `list(…)` and `const(…)` replaced by `rename(function, code)`."""

    def replace(match: re.Match[str]) -> str:
        function, opening, quoted = match.groups()
        return f"{function}{opening}{quoted[0]}{rename(function, quoted[1:-1])}{quoted[0]}"

    return _REFERENCE.sub(replace, text)


class _Parser:
    """A recursive descent: a sum is made of products, a product of factors, and a factor is a term."""

    def __init__(self, text: str) -> None:
        if len(_REFERENCE.sub("list(''", text)) > MAX_LENGTH:
            raise FormulaError(MAX_LENGTH + 1, f"it is longer than {MAX_LENGTH} characters")
        tokens = [_Token(match[1], match.start(1) + 1) for match in _TOKEN.finditer(text.rstrip())]
        self.tokens = [_Token("", len(text.rstrip()) + 1), *reversed(tokens)]
        self.depth = 0
        self.terms = 0

    def accept(self, *texts: str) -> str | None:
        """Take and give the next token, if it is one of `texts`."""
        return self.tokens.pop().text if self.tokens[-1].text in texts else None

    def expect(self, text: str) -> None:
        if not self.accept(text):
            self.fail(f"“{text}”")

    def fail(self, expected: str) -> NoReturn:
        found, position = self.tokens[-1]
        raise FormulaError(position, f"expected {expected}, but found {f'“{found}”' if found else 'the end'}")

    def finish(self, node: Node) -> Node:
        if self.tokens[-1].text:
            self.fail("one of + - * / or the end")
        return node

    def sum(self) -> Node:
        node = self.product()
        while sign := self.accept("+", "-"):
            node = Node(sign, (node, self.product()))
        return node

    def product(self) -> Node:
        node = self.factor()
        while sign := self.accept("*", "/"):
            node = Node(sign, (node, self.factor()))
        return node

    def factor(self) -> Node:
        """A term, counted against the limits."""
        self.terms += 1
        if self.depth > MAX_DEPTH:
            raise FormulaError(self.tokens[-1].position, f"it is nested more than {MAX_DEPTH} deep")
        if self.terms > MAX_TERMS:
            raise FormulaError(self.tokens[-1].position, f"it has more than {MAX_TERMS} terms")
        self.depth += 1
        node = self.term()
        self.depth -= 1
        return node

    def term(self) -> Node:
        if sign := self.accept("-", "+"):
            return Node(sign, (Node("number"), self.factor()))
        if self.accept("price"):
            return Node("price")
        if self.accept("("):
            node = self.sum()
        elif function := self.accept("list", "const"):
            self.expect("(")
            node = Node(function, code=self.code())
        elif function := self.accept(*EXTREMES):
            self.expect("(")
            arguments = [self.sum()]
            while self.accept(","):
                arguments.append(self.sum())
            node = Node(function, tuple(arguments))
        elif re.match(r"\.?[0-9]", self.tokens[-1].text):
            return Node("number", number=Fraction(self.tokens.pop().text))
        else:
            self.fail("a number, price, list('code'), const('code'), min, max or a bracket")
        self.expect(")")
        return node

    def code(self) -> str:
        text = self.tokens[-1].text
        if len(text) < 3 or text[0] not in "'\"":
            self.fail("a code in quotes, such as 'costs'")
        return self.tokens.pop().text[1:-1]
