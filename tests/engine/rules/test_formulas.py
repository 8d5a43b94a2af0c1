from contextlib import suppress
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from pricing.engine.prices import ExactPrice, NoPrice
from pricing.engine.rules.formula_parser import (
    FormulaError,
    parse_comparison,
    parse_formula,
    rename_in_formula,
)
from pricing.engine.rules.formulas import compare, evaluate

TEN = ExactPrice(Fraction(10))


class Operands:
    def list_price(self, code):
        return ExactPrice(Fraction(4)) if code == "costs" else NoPrice(f"no {code}")

    def constant(self, code):
        return ExactPrice(Fraction(3, 2))


@pytest.mark.parametrize(
    ("formula", "result"),
    [
        ("1 + 2 * 3", "7"),
        ("(1 + 2) * 3", "9"),
        ("10 - 3 - 2", "5"),
        ("price / 4 / 2", "1.25"),
        ("price / 3 * 3", "10"),
        ("-price + 11", "1"),
        ("2 * -.5 + 1.", "0"),
        ("list('costs') * const(\"margin\")", "6"),
        ("min(price, list('costs'), 5) + max(1, 2)", "6"),
    ],
)
def test_arithmetic_is_exact(formula, result):
    assert evaluate(parse_formula(formula), TEN, Operands()).value == Fraction(result)


@pytest.mark.parametrize(
    ("formula", "reason"),
    [
        ("price / (4 - list('costs'))", "the formula divides by zero"),
        ("min(price, list('sale'))", "no sale"),
        ("price * 999999999999999", "the result has too many digits"),
    ],
)
def test_no_price_has_a_reason(formula, reason):
    assert evaluate(parse_formula(formula), TEN, Operands()) == NoPrice(reason)


@pytest.mark.parametrize(
    ("text", "holds"),
    [("price > 5", True), ("price = 10", True), ("price <= 9.99", False), ("list('sale') != 1", False)],
)
def test_comparisons(text, holds):
    assert compare(parse_comparison(text), TEN, Operands()) is holds


@pytest.mark.parametrize(
    ("formula", "position", "words"),
    [
        ("price.real ** 2", 6, "“.”"),
        ("price ** 2", 8, "“*”"),
        ("price +", 8, "the end"),
        ("", 1, "the end"),
        ("(price", 7, "“)”"),
        ("list(costs)", 6, "in quotes"),
        ("abs(price)", 1, "“abs”"),
        ("1,5 * price", 2, "“,”"),
        ("price > 5", 7, "“>”"),
        ("(" * 30 + "1" + ")" * 30, 22, "nested more than 20"),
        ("1+" * 120 + "1", 201, "more than 100 terms"),
        ("1" * 501, 501, "longer than 500"),
    ],
)
def test_a_mistake_has_a_position(formula, position, words):
    with pytest.raises(FormulaError) as raised:
        parse_formula(formula)
    assert raised.value.position == position
    assert words in str(raised.value)


@given(st.lists(st.sampled_from([*"()+-*/,.'\" 01٣é", "price", "min", "list", "'costs'"])).map("".join))
def test_any_text_is_a_formula_or_a_mistake(text):
    with suppress(FormulaError):
        assert isinstance(evaluate(parse_formula(text), TEN, Operands()), ExactPrice | NoPrice)


def test_renaming_keeps_the_rest_as_it_was_typed():
    renamed = rename_in_formula("list( 'a' )*const(\"a\") ", lambda function, code: f"{function}-{code}")
    assert renamed == "list( 'list-a' )*const(\"const-a\") "
