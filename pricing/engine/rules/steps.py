"""The steps and conditions of a price rule, in the shape that setup files and the database hold."""

import math
from collections.abc import Callable, Iterator, Sequence
from datetime import UTC, tzinfo
from decimal import Decimal
from enum import StrEnum
from fractions import Fraction
from functools import cached_property
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BaseModel, ConfigDict, Field, PlainSerializer, model_validator

from catalog.numbers import decimals, digits_fault, plain
from contracts.currencies import currency_decimals
from contracts.periods import Period, to_moment
from pricing.engine.money import extra_decimals
from pricing.engine.prices import ExactPrice
from pricing.engine.rules.formula_parser import parse_comparison, parse_formula, rename_in_formula
from pricing.engine.rules.formulas import Node


class ReferenceKind(StrEnum):
    """What a rule can refer to by code."""

    LIST = "list"
    CONSTANT = "const"
    RULE = "rule"
    CATEGORY = "category"
    PRODUCT = "product"
    GROUP = "group"
    ACCOUNT = "account"
    CUSTOMER = "customer"


def _storable(number: Decimal) -> Decimal:
    if fault := digits_fault(number):
        raise ValueError(f"the number {fault}")
    return number


def _checked_by(parse: Callable[[str], object]) -> AfterValidator:
    def check(text: str) -> str:
        parse(text)
        return text.strip()

    return AfterValidator(check)


Number = Annotated[Decimal, AfterValidator(_storable), PlainSerializer(plain)]
Code = Annotated[str, Field(min_length=1)]
Moment = Annotated[str, _checked_by(lambda text: to_moment(text, UTC, end=True))]


class FrozenModel(BaseModel):
    """A value that is read from JSON, cannot be changed, and refuses fields that it does not know."""

    model_config = ConfigDict(frozen=True, extra="forbid", serialize_by_alias=True)


class Condition(FrozenModel):
    """When a path of a branch is taken. It holds when all that it gives holds."""

    categories: tuple[Code, ...] = ()
    skus: tuple[Code, ...] = ()
    groups: tuple[Code, ...] = ()
    accounts: tuple[Code, ...] = ()
    customers: tuple[Code, ...] = ()
    in_list: Code | None = None
    start: Moment | None = Field(None, alias="from")
    until: Moment | None = None
    compare: Annotated[str, _checked_by(parse_comparison)] | None = None

    @model_validator(mode="after")
    def _ends_after_it_starts(self) -> Self:
        if self.period(UTC).is_empty:
            raise ValueError("the end must come after the start")
        return self

    def period(self, zone: tzinfo) -> Period:
        return Period(to_moment(self.start or "", zone), to_moment(self.until or "", zone, end=True))

    @cached_property
    def comparison(self) -> Node | None:
        return parse_comparison(self.compare) if self.compare else None

    @property
    def is_blank(self) -> bool:
        return not any(getattr(self, name) for name in type(self).model_fields)


class GetPrice(FrozenModel):
    """The step that takes the price in one list, dropping what came before."""

    do: Literal["get_price"]
    list: Code


class GetCombined(FrozenModel):
    """The step that takes the shopper's combined price, dropping what came before."""

    do: Literal["get_combined"]


class Adjust(FrozenModel):
    """The step that marks the price up or down by a percentage."""

    do: Literal["adjust"]
    percent: Annotated[Number, Field(ge=-100)]

    def applied_to(self, price: ExactPrice) -> ExactPrice:
        return price.times(1 + Fraction(self.percent) / 100)


class Calculate(FrozenModel):
    """The step that works the price out by a formula."""

    do: Literal["calculate"]
    formula: Annotated[str, _checked_by(parse_formula)]

    @cached_property
    def tree(self) -> Node:
        return parse_formula(self.formula)


class Round(FrozenModel):
    """The step that rounds the price to a multiple of `step`, or up to an `ending` such as .99."""

    do: Literal["round"]
    step: Annotated[Number, Field(gt=0)] | None = None
    mode: Literal["up", "down", "nearest"] | None = None
    """For a step; nearest if left out."""
    ending: Annotated[Number, Field(ge=0)] | None = None

    @model_validator(mode="after")
    def _has_one_target(self) -> Self:
        if (self.step is None) == (self.ending is None):
            raise ValueError("give either a step or an ending to round to")
        if self.ending is not None and self.mode not in (None, "up"):
            raise ValueError("a price is always rounded up to an ending")
        return self

    @property
    def target(self) -> Decimal:
        return self.step or self.ending or Decimal(0)

    def is_passed_over(self, currency: str, store_currency: str) -> bool:
        """Whether the step is written in cents, say, and the shopper's `currency` has none."""
        lacks_decimals = not currency_decimals(currency) and currency_decimals(store_currency) > 0
        return lacks_decimals and decimals(self.target) > 0

    def applied_to(self, price: ExactPrice, currency: str) -> ExactPrice:
        extra = max(price.extra_decimals, extra_decimals(self.target, currency))
        return ExactPrice(self._rounded(price.value, Fraction(self.target)), extra, price.sources)

    def _rounded(self, value: Fraction, target: Fraction) -> Fraction:
        if not value:
            return value
        if self.ending is not None:
            # An ending of .99 comes round at every 1, and one of 9 or 9.99 at every 10.
            cycle = 10 ** len(str(int(target))) if target >= 1 else 1
            return math.ceil((value - target) / cycle) * cycle + target
        multiples = value / target
        if self.mode == "up":
            return math.ceil(multiples) * target
        return math.floor(multiples if self.mode == "down" else multiples + Fraction(1, 2)) * target


class Nest(FrozenModel):
    """The step that runs another rule on the price so far."""

    do: Literal["nest"]
    rule: Code


class Path(FrozenModel):
    """One way through a branch: a condition, and the steps to run if it holds."""

    when: Condition | None = None
    steps: tuple["Step", ...] = ()

    @property
    def always_holds(self) -> bool:
        return self.when is None or self.when.is_blank


class Branch(FrozenModel):
    """The step that takes the first path whose condition holds. If none does, the price passes on."""

    do: Literal["branch"]
    paths: Annotated[tuple[Path, ...], Field(min_length=1)]


class Choose(FrozenModel):
    """The step that picks one price from several rules, leaving out those that have none."""

    do: Literal["choose"]
    pick: Literal["lowest", "highest", "first"] = "lowest"
    rules: Annotated[tuple[Code, ...], Field(min_length=1)]


Step = Annotated[
    GetPrice | GetCombined | Adjust | Calculate | Round | Nest | Branch | Choose, Field(discriminator="do")
]
Path.model_rebuild()


class Rule(FrozenModel):
    """A price rule: steps that each take the price so far and give a new one, or no price."""

    code: str
    name: str = ""
    steps: tuple[Step, ...] = ()

    def __str__(self) -> str:
        return self.name or self.code

    def steps_as_data(self) -> list[dict[str, Any]]:
        return [step.model_dump(mode="json", exclude_defaults=True) for step in self.steps]

    @cached_property
    def references(self) -> tuple[tuple[ReferenceKind, str], ...]:
        """The kind and code of all that this rule names, not counting what its nested rules name."""
        return named_in(self.steps_as_data())


_KINDS = {
    "list": ReferenceKind.LIST,
    "in_list": ReferenceKind.LIST,
    "rule": ReferenceKind.RULE,
    "rules": ReferenceKind.RULE,
    "categories": ReferenceKind.CATEGORY,
    "skus": ReferenceKind.PRODUCT,
    "groups": ReferenceKind.GROUP,
    "accounts": ReferenceKind.ACCOUNT,
    "customers": ReferenceKind.CUSTOMER,
}


def renamed(data: Any, rename: Callable[[ReferenceKind, str], str], field: str = "") -> Any:
    """Steps as data, with each code that they name replaced by `rename(kind, code)`."""
    if isinstance(data, dict):
        return {key: renamed(value, rename, key) for key, value in data.items()}
    if isinstance(data, list):
        return [renamed(value, rename, field) for value in data]
    if field in ("formula", "compare"):
        return rename_in_formula(data, lambda function, code: rename(ReferenceKind(function), code))
    return rename(_KINDS[field], data) if field in _KINDS else data


def named_in(data: Any, field: str = "") -> tuple[tuple[ReferenceKind, str], ...]:
    """The kind and code of all that is named in steps as data, or in one `field` of a step."""
    found: dict[tuple[ReferenceKind, str], str] = {}
    renamed(data, lambda kind, code: found.setdefault((kind, code), code), field)
    return tuple(found)


def all_steps(steps: Sequence[Step]) -> Iterator[Step]:
    """`steps` and those on their paths, however deep."""
    for step in steps:
        yield step
        for path in step.paths if isinstance(step, Branch) else ():
            yield from all_steps(path.steps)


def conditions(steps: Sequence[Step]) -> list[Condition]:
    branches = (step for step in all_steps(steps) if isinstance(step, Branch))
    return [path.when for branch in branches for path in branch.paths if path.when]
