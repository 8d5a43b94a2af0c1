"""The form in which a change set's effect is kept: a summary, and tables of compressed rows.

This is stored data. A row is a JSON array, so a new field goes last and has a default.
"""

import gzip
import io
from collections.abc import Iterable, Iterator
from datetime import datetime
from decimal import Decimal
from fractions import Fraction
from functools import cache, cached_property
from typing import Any, Generic, NamedTuple, TypeVar

from pydantic import BaseModel, TypeAdapter
from pydantic_core import to_json

from contracts.currencies import currency_decimals
from contracts.periods import Period
from pricing import models
from pricing.engine.health.findings import COST_KINDS
from pricing.engine.margins import margin, round_margin
from pricing.engine.money import percent_change, round_price
from pricing.engine.price_basis import PriceBasis
from pricing.engine.quantities import show_quantities

T = TypeVar("T")
FindingJson = dict[str, Any]
"""A finding as `check_prices --json` gives it."""

SHOWN = 10
"""How many rows of each table the summary holds."""
MOST_MOVES = 50_000
"""Of more moves than this, only each product's and each shopper's largest are kept."""


class ShopperName(NamedTuple):
    """A shopper: a guest, group, account or customer in one store, who may name one of their contracts."""

    store: str | None
    audience: str
    contract: str | None


class MoveRow(NamedTuple):
    """Quantities of a product whose price or cost moves for some shoppers. Amounts are for one unit."""

    sku: str
    name: str
    product_id: int | None
    unit: str
    per: int
    currency: str
    market: str
    min: Decimal
    max: Decimal | None
    start: datetime | None
    """None for a move that holds at once."""
    end: datetime | None
    before: Decimal | None
    after: Decimal | None
    cost_before: Decimal | None
    cost_after: Decimal | None
    shoppers: int
    who: str
    """The first few of them, in words."""
    first: ShopperName

    @property
    def percent(self) -> Decimal | None:
        return percent_change(self.before, self.after)

    @property
    def margin_before(self) -> Decimal | None:
        return _margin(self.before, self.cost_before)

    @property
    def margin_after(self) -> Decimal | None:
        return _margin(self.after, self.cost_after)

    @property
    def basis(self) -> PriceBasis:
        return PriceBasis(self.per, self.unit)

    @property
    def quantities(self) -> str:
        return show_quantities(self.min, self.max, self.unit)

    @property
    def period(self) -> Period:
        return Period(self.start, self.end)

    @property
    def shown_prices(self) -> list[str]:
        """The price before and after, as people read them."""
        prices = self.before, self.after
        return ["no price" if price is None else self.basis.show(price, self.currency) for price in prices]

    @property
    def shown_costs(self) -> list[str]:
        """Likewise the cost, of which a converted one is cut to a few decimals."""
        places = currency_decimals(self.currency) + 2
        return [
            "no cost" if cost is None else self.basis.show(round_price(Fraction(cost), places), self.currency)
            for cost in (self.cost_before, self.cost_after)
        ]


class ProductRow(NamedTuple):
    """A product whose price moves, over all shoppers and quantities."""

    largest: MoveRow
    """A price that is lost counts for more than any that moves."""
    lowest_percent: Decimal | None
    highest_percent: Decimal | None
    shoppers: int
    gains: bool
    loses: bool


class ShopperRow(NamedTuple):
    """A shopper whose prices move, with how many products move, gain a price and lose one."""

    shopper: ShopperName
    who: str
    products: int
    gaining: int
    losing: int
    lowest_percent: Decimal | None
    highest_percent: Decimal | None
    largest: MoveRow | None


class Takings(NamedTuple):
    """What some order lines bring in and cost, in one version of the shop."""

    revenue: Decimal
    cost: Decimal | None
    """None if no line has a cost."""
    costed_revenue: Decimal
    """The revenue of the lines that have a cost."""

    @property
    def profit(self) -> Decimal | None:
        return None if self.cost is None else self.costed_revenue - self.cost

    @property
    def margin(self) -> Decimal | None:
        return _margin(self.costed_revenue, self.cost)


class OrdersRow(NamedTuple):
    """The past order lines in one currency: all of them, or those of the account or category with `code`."""

    code: str
    name: str
    currency: str
    lines: int
    before: Takings
    after: Takings

    @property
    def change(self) -> Decimal:
        return self.after.revenue - self.before.revenue

    @property
    def percent(self) -> Decimal | None:
        return percent_change(self.before.revenue, self.after.revenue)

    @property
    def profit_change(self) -> Decimal | None:
        before, after = self.before.profit, self.after.profit
        return None if before is None or after is None else after - before


class Examples(BaseModel, Generic[T]):
    """How many there are of something, and the first or the largest few."""

    count: int = 0
    first: list[T] = []

    def add(self, example: T) -> None:
        self.count += 1
        if len(self.first) < SHOWN:
            self.first.append(example)

    @property
    def more(self) -> int:
        return self.count - len(self.first)


class OrdersSummary(BaseModel):
    """The past orders, priced without the change and with it."""

    at: datetime
    totals: list[OrdersRow]
    accounts: Examples[OrdersRow]
    categories: Examples[OrdersRow]
    lines_gaining: int
    lines_losing: int
    lines_unpriced: int
    """Those with no price either way. Like those that gain or lose one, they are in no total."""

    @property
    def lines_left_out(self) -> int:
        return self.lines_gaining + self.lines_losing + self.lines_unpriced


class Summary(BaseModel):
    """All that a page shows of a change set's effect."""

    products_rising: int = 0
    products_falling: int = 0
    products_gaining: int = 0
    products_losing: int = 0
    moves: int = 0
    takes_effect: datetime | None = None
    """The first moment at which a price or a cost moves."""
    largest_rise: MoveRow | None = None
    largest_fall: MoveRow | None = None
    products: Examples[ProductRow] = Examples[ProductRow]()
    shoppers: Examples[ShopperRow] = Examples[ShopperRow]()
    margins: Examples[MoveRow] = Examples[MoveRow]()
    """Of each product whose price or cost moves, the move that leaves the lowest margin."""
    jumps: Examples[MoveRow] = Examples[MoveRow]()
    """Of each product whose price doubles or halves, the move that does so most."""
    opens: dict[str, Examples[FindingJson]] = {}
    closes: dict[str, Examples[FindingJson]] = {}
    """Both by kind."""
    blockers: Examples[FindingJson] = Examples[FindingJson]()
    """The errors that it opens, apart from those of a product that is new, or is better off than it was."""
    under_cost: Examples[FindingJson] = Examples[FindingJson]()
    """The prices that it puts under cost."""
    unchecked: list[str] = []
    orders: OrdersSummary | None = None


ROW_TYPES: dict[str, Any] = {
    "products": ProductRow,
    "moves": MoveRow,
    "margins": MoveRow,
    "shoppers": ShopperRow,
    "opens": FindingJson,
    "closes": FindingJson,
    "accounts": OrdersRow,
    "categories": OrdersRow,
}


class TableWriter:
    """Rows, compressed as they come."""

    def __init__(self, rows: Iterable[object] = ()) -> None:
        self._packed = io.BytesIO()
        compressing: Any = gzip.GzipFile(fileobj=self._packed, mode="wb", compresslevel=3)
        self._file = io.BufferedWriter(compressing)
        for row in rows:
            self.add(row)

    def add(self, row: object) -> None:
        self._file.write(to_json(row) + b"\n")

    def packed(self) -> bytes:
        self._file.close()
        return self._packed.getvalue()


class Effect:
    """A reader of one `Impact`, stored or not."""

    def __init__(self, record: models.Impact) -> None:
        self.record = record

    @cached_property
    def summary(self) -> Summary:
        return Summary.model_validate_json(self.record.summary)

    @property
    def is_kept(self) -> bool:
        return not self.record._state.adding

    @property
    def has_every_move(self) -> bool:
        return self.summary.moves <= MOST_MOVES

    def rows(self, table: str) -> Iterator[Any]:
        """The rows of one of `Impact.TABLES`."""
        return map(_reader(table).validate_json, self._lines(table))

    def findings(self, table: str, *, costs: bool) -> Iterator[FindingJson]:
        """Those that it `opens` or `closes`. Without `costs`, none that would tell a cost."""
        return (each for each in self.rows(table) if costs or each["kind"] not in COST_KINDS)

    def margins_of(self, skus: Iterable[str]) -> dict[str, MoveRow]:
        """The rows of `margins` for some products, by SKU."""
        starts = tuple(b"[" + to_json(sku) + b"," for sku in skus)
        lines = (line for line in self._lines("margins") if line.startswith(starts)) if starts else ()
        return {row.sku: row for row in map(_reader("margins").validate_json, lines)}

    def _lines(self, table: str) -> Iterator[bytes]:
        return iter(gzip.GzipFile(fileobj=io.BytesIO(getattr(self.record, table))))


def _margin(price: Decimal | None, cost: Decimal | None) -> Decimal | None:
    exact = margin(price, cost)
    return None if exact is None else round_margin(exact)


@cache
def _reader(table: str) -> TypeAdapter[Any]:
    return TypeAdapter(ROW_TYPES[table])
