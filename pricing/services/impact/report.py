"""A change set's effect as JSON, which the command `impact` and the API both give."""

from datetime import datetime
from decimal import Decimal
from typing import Any, Self

from pydantic import BaseModel, Field

from pricing.engine.money import write_amount
from pricing.services.impact.records import Effect, FindingJson, MoveRow, OrdersRow, ShopperRow
from pricing.services.schema import End, Exact, Start


class PriceMove(BaseModel):
    """Quantities of a product whose price or cost moves for some shoppers. Amounts are for one unit."""

    sku: str
    percent: Exact | None
    before: str | None
    after: str | None
    currency: str
    unit: str
    market: str | None
    min: Exact
    max: Exact | None
    start: Start = Field(serialization_alias="from")
    until: End
    shoppers: int
    who: str = Field(description="The first few of those shoppers, in words.")
    cost_before: str | None
    cost_after: str | None
    margin_before: Exact | None
    margin_after: Exact | None

    @classmethod
    def of(cls, move: MoveRow, *, costs: bool) -> "PriceMove":
        move = move if costs else move._replace(cost_before=None, cost_after=None)
        same = ("sku", "percent", "currency", "unit", "min", "max", "start", "shoppers", "who")
        amounts = ("before", "after", "cost_before", "cost_after")
        fields = {name: getattr(move, name) for name in (*same, "margin_before", "margin_after")}
        fields |= {name: _amount(getattr(move, name), move.currency) for name in amounts}
        return cls.model_construct(market=move.market or None, until=move.end, **fields)


class MovedShopper(BaseModel):
    """A shopper whose prices move. With no `audience`, the store's guests."""

    store: str | None
    audience: str | None
    contract: str | None = Field(description="Set where it is about naming one of several contracts.")
    products_moved: int
    products_gaining: int
    products_losing: int
    lowest_percent: Exact | None
    highest_percent: Exact | None

    @classmethod
    def of(cls, row: ShopperRow) -> Self:
        return cls(
            store=row.shopper.store,
            audience=row.shopper.audience or None,
            contract=row.shopper.contract,
            products_moved=row.products,
            products_gaining=row.gaining,
            products_losing=row.losing,
            lowest_percent=row.lowest_percent,
            highest_percent=row.highest_percent,
        )


class OrderTotals(BaseModel):
    """Past order lines, priced without the change and with it. Margins are of the lines that have a cost."""

    lines: int
    revenue_before: str
    revenue_after: str
    cost_before: str | None
    cost_after: str | None
    margin_before: Exact | None
    margin_after: Exact | None

    @classmethod
    def of(cls, row: OrdersRow, *, costs: bool, **more: Any) -> Self:
        fields: dict[str, Any] = {"lines": row.lines, **more}
        for when, takings in (("before", row.before), ("after", row.after)):
            fields[f"revenue_{when}"] = write_amount(takings.revenue, row.currency)
            fields[f"cost_{when}"] = _amount(takings.cost, row.currency) if costs else None
            fields[f"margin_{when}"] = takings.margin if costs else None
        return cls(**fields)


class OrderShare(OrderTotals):
    """The lines of one account or category. Those with none have no `code`."""

    code: str | None
    currency: str


class ImpactReport(BaseModel):
    """The whole effect of a change set. Costs and margins are null for a user who may not see costs."""

    change_set: int
    worked_out_at: datetime
    outdated: str | None = Field(description="Why it no longer held when the change set was applied.")
    takes_effect: datetime | None = Field(description="The first moment at which a price or a cost moves.")
    products_moved: int = Field(description="Those that gain or lose a price are among them.")
    products_rising: int
    products_falling: int
    products_gaining: int
    products_losing: int
    largest_rise: PriceMove | None
    largest_fall: PriceMove | None
    largest_moves: list[PriceMove] = Field(description="Of the ten products that move most, one each.")
    lowest_margins: list[PriceMove] = Field(description="Likewise, by the margin that is left.")
    shoppers: list[MovedShopper]
    opens: list[FindingJson] = Field(description="Findings, as `check_prices --json` gives them.")
    closes: list[FindingJson]
    unchecked: list[str] = Field(description="What could not be compared, and why.")
    orders: dict[str, OrderTotals] = Field(description="By currency: the lines that have a price both ways.")
    orders_by_account: list[OrderShare]
    orders_by_category: list[OrderShare]
    order_lines_left_out: int

    @classmethod
    def of(
        cls, effect: Effect, *, costs: bool, with_orders: bool = True, outdated: str | None = None
    ) -> "ImpactReport":
        summary, orders = effect.summary, effect.summary.orders if with_orders else None

        def move(row: MoveRow | None) -> PriceMove | None:
            return row and PriceMove.of(row, costs=costs)

        def shares(table: str) -> list[OrderShare]:
            rows = effect.rows(table) if orders else ()
            return [
                OrderShare.of(row, costs=costs, code=row.code or None, currency=row.currency) for row in rows
            ]

        counts = ("products_rising", "products_falling", "products_gaining", "products_losing")
        return cls.model_construct(
            change_set=effect.record.pk,
            worked_out_at=effect.record.worked_out_at,
            outdated=outdated,
            takes_effect=summary.takes_effect,
            products_moved=summary.products.count,
            **{name: getattr(summary, name) for name in counts},
            largest_rise=move(summary.largest_rise),
            largest_fall=move(summary.largest_fall),
            largest_moves=[PriceMove.of(row.largest, costs=costs) for row in summary.products.first],
            lowest_margins=[PriceMove.of(row, costs=costs) for row in summary.margins.first if costs],
            shoppers=[MovedShopper.of(row) for row in effect.rows("shoppers")],
            opens=list(effect.findings("opens", costs=costs)),
            closes=list(effect.findings("closes", costs=costs)),
            unchecked=summary.unchecked,
            orders={
                row.currency: OrderTotals.of(row, costs=costs) for row in (orders.totals if orders else ())
            },
            orders_by_account=shares("accounts"),
            orders_by_category=shares("categories"),
            order_lines_left_out=orders.lines_left_out if orders else 0,
        )


def _amount(amount: Decimal | None, currency: str) -> str | None:
    return None if amount is None else write_amount(amount, currency)
