"""The discounts and net prices of many deals as one table, which uploads again unchanged."""

from collections.abc import Iterator, Sequence
from decimal import Decimal

from django.db.models import Q, QuerySet

from catalog.numbers import plain
from contracts.audiences import ACCOUNT, GROUP, Audience
from contracts.dates import local_moment
from contracts.models import Contract
from contracts.periods import ALWAYS, Period
from pricing.engine.contracts import Discount
from pricing.engine.offers import Offer
from pricing.exports.writing import ExportCell, ExportTable
from pricing.imports.deals.rows import CATEGORY, EVERYTHING, means_everything
from pricing.imports.deals.upload import DealUpload
from pricing.services.data.codes import find_names
from pricing.services.data.database import snapshot
from pricing.services.data.entries import ContractEntry
from pricing.services.data.objects import CONTRACTS
from pricing.services.deals.drafting import shared_lists, stored_net_prices

Cells = dict[str, ExportCell]

_DEAL = ("contract", ACCOUNT, GROUP, "name", "deal_from", "deal_until")
_TERM = (
    "category",
    "sku",
    "min_quantity",
    "discount",
    "net_price",
    "currency",
    "unit",
    "valid_from",
    "valid_until",
)
_RARE = ("max_quantity", "market", "audience", "precedence")
"""These columns are there only if some net price needs them."""


def terms_in_rows(contracts: QuerySet[Contract]) -> ExportTable:
    """A row for each discount and net price. A list that something else uses too is left out."""
    with snapshot():
        deals = _deals(contracts)
        shared = shared_lists(contract for contract, _ in deals)
        lists = stored_net_prices(each.net_prices for each, _ in deals if each.net_prices not in shared)
    offers = [offer for by_sku in lists.values() for own in by_sku.values() for offer in own.values()]
    headers = [*_DEAL, *_TERM, *(name for name in _RARE if any(getattr(each, name) for each in offers))]

    def rows() -> Iterator[Cells]:
        for contract, deal in deals:
            yield from (deal | _discount_cells(each.as_discount()) for each in contract.discounts)
            for sku, own in lists[contract.net_prices or ""].items():
                yield from (deal | _offer_cells(sku, offer) for offer in own.values())

    return ExportTable(headers, ([row.get(name) for name in headers] for row in rows()), "Deals")


def discount_matrix(contracts: QuerySet[Contract]) -> ExportTable:
    """A row for each deal, and a column for everything and for each category that one of them discounts.

    It has only the discounts with no minimum and no dates of their own.
    """
    with snapshot():
        deals = _deals(contracts)
    percents = [
        {each.category: each.percent for each in contract.discounts if _fits_a_cell(each.as_discount())}
        for contract, _ in deals
    ]
    categories = [None, *sorted({code for own in percents for code in own if code})]
    rows = (
        [*(deal[name] for name in _DEAL), *(_percent_cell(own.get(code)) for code in categories)]
        for (_, deal), own in zip(deals, percents, strict=True)
    )
    return ExportTable([*_DEAL, *map(_category_cell, categories)], rows, "Discounts")


def _deals(contracts: QuerySet[Contract]) -> Sequence[tuple[ContractEntry, Cells]]:
    """The contracts by code, each with the cells that name it and any sole account or group."""
    entries = sorted(CONTRACTS.read(Q(pk__in=contracts.values("pk"))).values(), key=lambda each: each.code)
    parties = {each.code: Audience.parse(min(each.audiences)) for each in entries if len(each.audiences) == 1}
    names = find_names(parties.values())
    deals = []
    for contract in entries:
        cells: Cells = dict.fromkeys(_DEAL) | {"contract": contract.code, "name": contract.label}
        if party := parties.get(contract.code):
            cells |= {party.kind: party.code, "name": names[party.kind][party.code]}
        deals.append((contract, cells | _dates(contract.period, "deal")))
    return deals


def _fits_a_cell(discount: Discount) -> bool:
    return not discount.sku and not discount.min_quantity and discount.period == ALWAYS


def _discount_cells(discount: Discount) -> Cells:
    return {
        "category": None if discount.sku else _category_cell(discount.category),
        "sku": discount.sku,
        "min_quantity": discount.min_quantity or None,
        "discount": _percent_cell(discount.percent),
        **_dates(discount.period, "valid"),
    }


def _offer_cells(sku: str, offer: Offer) -> Cells:
    blank_if_zero = {"min_quantity": offer.min_quantity or None, "precedence": offer.precedence or None}
    return (
        offer._asdict()
        | blank_if_zero
        | {"sku": sku, "net_price": offer.price, **_dates(offer.period, "valid")}
    )


def _dates(period: Period, prefix: str) -> Cells:
    return {
        f"{prefix}_from": local_moment(period.start),
        f"{prefix}_until": local_moment(period.end, end=True),
    }


def _percent_cell(percent: Decimal | None) -> ExportCell:
    """Under 1, a bare number could be taken for a fraction."""
    return f"{plain(percent)}%" if percent and percent < 1 else percent


_UPLOAD = DealUpload()


def _category_cell(code: str | None) -> str:
    """A category's code, after its kind if it could be taken for something else."""
    if code is None:
        return EVERYTHING
    is_taken = means_everything(code) or _UPLOAD.is_heading(code) or code.startswith(f"{CATEGORY}:")
    return f"{CATEGORY}:{code}" if is_taken else code
