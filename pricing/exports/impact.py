"""The tables of a change set's effect, to be written as CSV or XLSX."""

from collections.abc import Callable, Iterator
from typing import Any

from contracts.dates import write_moment
from pricing.exports.writing import ExportCell, ExportTable
from pricing.services.errors import NotAllowed, NotFound
from pricing.services.impact.records import MOST_MOVES, Effect, MoveRow

TABLES = ("moves", "products", "shoppers", "margins", "findings", "accounts", "categories")
Columns = dict[str, Callable[[Any], ExportCell]]

_MOVE: Columns = {
    "sku": lambda move: move.sku,
    "name": lambda move: move.name,
    "currency": lambda move: move.currency,
    "unit": lambda move: move.unit,
    "market": lambda move: move.market,
    "min_quantity": lambda move: move.min,
    "max_quantity": lambda move: move.max,
    "from": lambda move: write_moment(move.start),
    "until": lambda move: write_moment(move.end, end=True),
    "price_before": lambda move: move.before,
    "price_after": lambda move: move.after,
    "percent": lambda move: move.percent,
    "shoppers": lambda move: move.shoppers,
    "who": lambda move: move.who,
}
_MOVE_COSTS: Columns = {
    "cost_before": lambda move: move.cost_before,
    "cost_after": lambda move: move.cost_after,
    "margin_before": lambda move: move.margin_before,
    "margin_after": lambda move: move.margin_after,
}
_RANGE: Columns = {
    "lowest_percent": lambda row: row.lowest_percent,
    "highest_percent": lambda row: row.highest_percent,
}
_PRODUCT: Columns = {
    "sku": lambda row: row.largest.sku,
    "name": lambda row: row.largest.name,
    "shoppers": lambda row: row.shoppers,
    **_RANGE,
    "gains_a_price": lambda row: "yes" if row.gains else "",
    "loses_a_price": lambda row: "yes" if row.loses else "",
}
_SHOPPER: Columns = {
    "store": lambda row: row.shopper.store,
    "shopper": lambda row: row.shopper.audience or "guests",
    "contract": lambda row: row.shopper.contract,
    "products_moved": lambda row: row.products,
    "products_gaining": lambda row: row.gaining,
    "products_losing": lambda row: row.losing,
    **_RANGE,
}
_ORDERS: Columns = {
    "code": lambda row: row.code,
    "name": lambda row: row.name,
    "currency": lambda row: row.currency,
    "lines": lambda row: row.lines,
    "revenue_before": lambda row: row.before.revenue,
    "revenue_after": lambda row: row.after.revenue,
    "percent": lambda row: row.percent,
}
_ORDER_COSTS: Columns = {
    "cost_before": lambda row: row.before.cost,
    "cost_after": lambda row: row.after.cost,
    "margin_before": lambda row: row.before.margin,
    "margin_after": lambda row: row.after.margin,
}
_FINDING = ("severity", "kind", "sku", "message", "currency", "unit", "from", "until")


def impact_table(effect: Effect, name: str, *, costs: bool) -> ExportTable:
    """One of `TABLES`. Prices are for one unit. Without `costs`, it has no cost and no margin."""
    if name not in TABLES:
        raise NotFound(f"There is no table “{name}”. There are {', '.join(TABLES)}.")
    if name == "margins" and not costs:
        raise NotAllowed("Margins are only for those who may see costs.")
    if name == "moves" and not effect.has_every_move:
        raise NotFound(
            f"{effect.summary.moves:,} prices move, and no more than {MOST_MOVES:,} are listed one by one. "
            "The tables of products and of shoppers cover them all."
        )
    if name == "findings":
        return ExportTable(["effect", *_FINDING], _findings(effect, costs=costs), "Findings")
    columns = _columns(name, costs=costs)
    rows = ([cell(row) for cell in columns.values()] for row in effect.rows(name))
    return ExportTable(list(columns), rows, name.capitalize())


def _columns(table: str, *, costs: bool) -> Columns:
    if table == "products":
        return _PRODUCT | _of_largest_move("sku", "name")
    if table == "shoppers":
        return _SHOPPER | _of_largest_move("shoppers", "who")
    if table in ("moves", "margins"):
        return _MOVE | (_MOVE_COSTS if costs else {})
    return _ORDERS | (_ORDER_COSTS if costs else {})


def _of_largest_move(*left_out: str) -> Columns:
    def of_largest(cell: Callable[[MoveRow], ExportCell]) -> Callable[[Any], ExportCell]:
        return lambda row: cell(row.largest) if row.largest else None

    return {f"largest_{header}": of_largest(cell) for header, cell in _MOVE.items() if header not in left_out}


def _findings(effect: Effect, *, costs: bool) -> Iterator[list[ExportCell]]:
    for table in ("opens", "closes"):
        for finding in effect.findings(table, costs=costs):
            yield [table, *(finding.get(field) for field in _FINDING)]
