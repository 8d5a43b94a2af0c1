"""A shopper's whole price sheet as a workbook."""

from collections.abc import Iterator
from decimal import Decimal

from django.core.exceptions import PermissionDenied
from django.http import StreamingHttpResponse
from django.utils import timezone

from pricing.admin.pages import attachment
from pricing.engine.quote.pricer import LineError, Pricer, Tier
from pricing.exports.writing import ExportCell, ExportTable, file_chunks
from pricing.preview.refusals import shop_view
from pricing.preview.storefront import Storefront
from pricing.services.data.database import BATCH, batches, snapshot

HEADERS = ("sku", "name", "unit", "min_quantity", "max_quantity", "price", "currency", "note")


@shop_view
def sheet(storefront: Storefront) -> StreamingHttpResponse:
    if not storefront.sees_costs:
        raise PermissionDenied("Exporting prices needs the permission to view offers.")
    storefront.books([])  # A shopper who is refused must hear so before the download starts.
    name = f"As it stood on {_day(storefront)}" if storefront.choice.past else "Price sheet"
    chunks = file_chunks(ExportTable(HEADERS, _rows(storefront), name=name), "xlsx")
    return attachment(chunks, _file_name(storefront), "xlsx")


def _rows(storefront: Storefront) -> Iterator[list[ExportCell]]:
    """Every break that is charged, a batch of products at a time, all from one state of the database."""
    with snapshot():
        for batch in batches(storefront.catalog.skus.iterator(), BATCH):
            [book] = storefront.books(batch)
            for item in filter(None, map(book.items.get, batch)):
                for pricer in filter(None, (book.pricer(item.sku, each.code) for each in item.sales_units)):
                    if _belongs(storefront, pricer):
                        yield from (_row(storefront, pricer, tier) for tier in pricer.table)


def _belongs(storefront: Storefront, pricer: Pricer) -> bool:
    """What the shopper's contract leaves out is not on the sheet, nor what a single list does not hold."""
    error = pricer.table[0].error
    if storefront.price_list and error == LineError.NO_PRICE:
        return pricer.has_prices
    return error != LineError.NOT_IN_CONTRACT


def _row(storefront: Storefront, pricer: Pricer, tier: Tier) -> list[ExportCell]:
    if tier.price is not None:
        note = _price_note(pricer, tier, tier.price)
    elif tier.is_gap:
        note = "Gap: no price" if pricer.has_prices else "No price"
    else:
        note = "Not known: it came from a provider" if storefront.choice.past else "Price unavailable"
    item, unit = pricer.item, pricer.sales_unit.code
    return [item.sku, item.name, unit, tier.min, tier.max, tier.price, pricer.currency, note]


def _price_note(pricer: Pricer, tier: Tier, price: Decimal) -> str:
    """What a price was converted from, and that it is for one where pages show it for more."""
    rates = filter(None, (pricer.rate, *(source.rate for source in tier.sources)))
    currencies = " and ".join(dict.fromkeys(rate.base for rate in rates))
    basis = pricer.item.price_basis(pricer.sales_unit.code)
    notes = (
        currencies and f"Converted from {currencies}",
        basis.label and f"The price is for one, and makes {basis.show(price, pricer.currency)}",
    )
    return ". ".join(filter(None, notes))


def _day(storefront: Storefront) -> str:
    return timezone.localdate(storefront.shopper.at).isoformat()


def _file_name(storefront: Storefront) -> str:
    shopper, drafted = storefront.shopper, storefront.drafted
    parts = [
        "prices",
        storefront.choice.who,
        storefront.source["list"] or shopper.store.code,
        f"draft {drafted.change_set.pk}" if drafted else "",
        "as it stood" if storefront.choice.past else "",
        _day(storefront),
    ]
    return " ".join(part[:50] for part in parts if part)
