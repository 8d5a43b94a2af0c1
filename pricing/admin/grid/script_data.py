"""The grid as JSON for its script. Every amount is worded here, so the script does no arithmetic."""

from collections.abc import Iterable
from datetime import datetime
from decimal import Decimal
from typing import Any

from catalog.models import show_size
from catalog.numbers import grouped, plain
from contracts.audiences import show_audience
from contracts.dates import show_period
from contracts.periods import Period
from pricing import models
from pricing.admin.offers.shown import OpenedOffer
from pricing.admin.pages import link
from pricing.engine.health.findings import Finding, FindingKind
from pricing.engine.margins import is_under, margin, round_cost, show_margin
from pricing.engine.money import write_amount
from pricing.engine.offers import Offer
from pricing.engine.price_basis import PriceBasis
from pricing.engine.scopes import Scope
from pricing.services.costs import OfferCosts
from pricing.services.editing.grid import Grid, GridLine, GridRow, When

Json = dict[str, Any]


def grid_data(
    price_list: models.PriceList,
    grid: Grid,
    scope: Scope,
    when: When,
    now: datetime,
    costs: OfferCosts | None,
) -> Json:
    """With `costs`, the grid has a column of margins."""
    return {
        "hasMargins": costs is not None,
        "breaks": [plain(at) for at in grid.breaks],
        "decimals": grid.quantity_decimals,
        "when": when,
        "products": [_product(price_list, row, scope, when, now, costs) for row in grid.page.rows],
        "checkUrl": link("pricing:grid-check", price_list.pk),
        "saveUrl": link("pricing:grid-save", price_list.pk),
    }


def amounts(offer: Offer, basis: PriceBasis) -> Json:
    """An offer's price and maximum, each as it is typed and as it is read."""
    high = offer.max_quantity
    return {
        "price": write_amount(basis.scaled(offer.price), offer.currency),
        "priceShown": basis.show(offer.price, offer.currency),
        "max": "" if high is None else plain(high),
        "maxShown": "" if high is None else grouped(high),
    }


def margin_data(costs: OfferCosts | None, product_id: int, offer: Offer | None) -> Json:
    """An offer's margin in words, with a `rank` that puts the lowest first. Empty where no cost is known."""
    if costs is None or offer is None or (cost := costs.of(product_id, offer)) is None:
        return {}
    percent, least = margin(offer.price, cost), costs.least
    basis = costs.items[product_id].price_basis(offer.unit)
    if is_under(offer.price, cost, Decimal(0)):
        warning = "under cost"
    else:
        warning = f"under {plain(least)}%" if least and is_under(offer.price, cost, least) else ""
    shown = {
        "shown": show_margin(percent, least) or "none",
        "rank": -1e300 if percent is None else float(percent),
        "cost": basis.show(round_cost(cost, offer.currency, basis.size), offer.currency),
        "warning": warning,
    }
    return {"margin": shown}


def saved_offer(opened: OpenedOffer, line_period: Period) -> Json:
    period = opened.offer.period
    return amounts(opened.offer, opened.basis) | {
        "id": opened.offer_id,
        "token": opened.token,
        "period": show_period(period) if any(period) and period != line_period else "",
        "url": link("admin:pricing_offer_change", opened.offer_id),
    }


def findings_data(findings: Iterable[Finding], scope: Scope, when: When, now: datetime) -> list[Json]:
    """A product's findings in words, gaps first. A gap in the cells on view has its ends in `gap`."""
    result = []
    for finding in sorted(findings, key=lambda finding: finding.kind != FindingKind.GAP):
        start, end = finding.period
        period = Period(start if start and start > now else None, end)
        is_own = (finding.market, finding.audience) == (scope.market, scope.audience)
        details = [
            "" if is_own else f"in the prices for {show_audience(finding.audience)}",
            show_period(period) if any(period) else "",
        ]
        note = ", ".join(filter(None, details))
        is_gap = finding.kind == FindingKind.GAP
        on_view = is_gap and is_own and when == When.CURRENT and not period.start
        text = f"{finding.message.removesuffix('.')} ({note})." if note else finding.message
        ends = [None if end is None else plain(end) for end in (finding.min, finding.max)]
        result.append({"text": text, "isGap": is_gap, "gap": ends if on_view else None})
    return result


def _product(
    price_list: models.PriceList,
    row: GridRow,
    scope: Scope,
    when: When,
    now: datetime,
    costs: OfferCosts | None,
) -> Json:
    item = row.item
    sales_unit = item.sales_unit(scope.unit)
    if sales_unit is None:
        hint = f"Sold only in {', '.join(each.code for each in item.sales_units)}"
    elif source := row.priced_through:
        default = item.sales_units[0]
        sized = (unit for unit in (sales_unit, source) if unit != default)
        sizes = " and ".join(show_size(unit.code, unit.size, default.code) for unit in sized if unit.size)
        hint = f"Priced from “{source.code}”, as {sizes}. Once this row has a price, only its own count"
    elif item.parent and not row.lines[0].cells:
        hint = f"With no prices of its own, it has those of {item.parent}"
    elif sales_unit.first > 1:
        hint = f"Sold from {grouped(sales_unit.first)}"
    else:
        hint = ""
    basis = item.price_basis(scope.unit)
    preview = link("preview:product", item.id, list=price_list.code, **scope._asdict())
    return {
        "id": item.id,
        "sku": item.sku,
        "name": "" if item.name == item.sku else item.name,
        "hint": hint,
        "basis": basis.label,
        "through": row.priced_through and row.priced_through.code,
        "sold": sales_unit is not None,
        "url": preview,
        "findings": findings_data(row.findings, scope, when, now),
        "lines": [_line(price_list.pk, item.id or 0, line, basis, costs) for line in row.lines],
    }


def _line(list_id: int, product_id: int, line: GridLine, basis: PriceBasis, costs: OfferCosts | None) -> Json:
    terms = line.template
    details = (
        any(terms.period) and show_period(terms.period),
        terms.precedence and f"precedence {terms.precedence}",
    )
    return {
        "token": OpenedOffer(list_id, product_id, None, terms, basis.size).token,
        "terms": ", ".join(str(detail) for detail in details if detail),
        "offers": {
            plain(at): saved_offer(OpenedOffer(list_id, product_id, pk, offer, basis.size), terms.period)
            | margin_data(costs, product_id, offer)
            for at, (pk, offer) in line.cells.items()
        },
    }
