"""Two shoppers, or one on two dates, side by side."""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from django.db.models import Q
from django.http import HttpResponse

from pricing.engine.price_basis import PriceBasis
from pricing.engine.products import Item
from pricing.engine.quantities import QuantityRange
from pricing.engine.quote.comparison import PricePair, side_by_side
from pricing.engine.quote.pricer import Pricer
from pricing.preview.refusals import shop_view
from pricing.preview.selection import ProductSelection
from pricing.preview.shopper_bar import ShopperChoice
from pricing.preview.storefront import RIVAL_PREFIX, Storefront
from pricing.services.data.database import among
from pricing.services.data.listings import Listing
from pricing.services.data.price_books import PriceBook
from pricing.services.errors import NotFound

PER_PAGE = 20


class ComparedProduct(NamedTuple):
    """Two shoppers' prices of one product in one unit."""

    first: Pricer
    second: Pricer | None
    """None where the second shopper's version of the shop does not sell it, or not in this unit."""
    rows: list[QuantityRange[PricePair]]

    @property
    def basis(self) -> PriceBasis:
        return self.first.item.price_basis(self.first.sales_unit.code)

    @property
    def differs(self) -> bool:
        return self.second is None or any(row.value.differs for row in self.rows)


@shop_view
def compare(storefront: Storefront) -> HttpResponse:
    """Two shoppers' prices. `sku` narrows it to one product. The second's parameters start with `b-`."""
    storefront.compare_with(rival := _rival(storefront))
    selection, sku = ProductSelection(storefront), storefront.text("sku")
    found = None if sku else selection.page(PER_PAGE)
    skus = found.page.rows if found else [sku]
    if rival.version is storefront.version:
        first, second = storefront.books(skus, sides=storefront.sides)
    else:
        [first] = storefront.books(skus)
        [second] = storefront.books(_skus_for(rival, first.items.values()), sides=[rival])
    if sku and not first.items:
        raise NotFound(f"There is no product “{sku}”{storefront.version.when}.")
    compared = list(_compared(first, second, skus))
    context = {
        "selection": selection,
        "sku": sku,
        "found": found,
        "compared": compared,
        "differing": len({each.first.item.sku for each in compared if each.differs}),
        "same_shopper": first.context.shopper == second.context.shopper,
    }
    return storefront.render("compare", "Side by side", context)


def _rival(storefront: Storefront) -> ShopperChoice:
    """The second shopper: like the first in all that is left out, so `b-at` alone compares dates."""
    given = storefront.request.GET.dict()
    inherited = dict(storefront.choice.values)
    if any(RIVAL_PREFIX + key in given for key in ("customer", "audience")):
        inherited |= {"customer": "", "audience": "", "contract": ""}
    if given.get(f"{RIVAL_PREFIX}store", inherited["store"]) != inherited["store"]:
        inherited["contract"] = ""
    rival = ShopperChoice.read(
        {RIVAL_PREFIX + key: value for key, value in inherited.items()} | given, RIVAL_PREFIX
    )
    rival.values["store"] = rival.values["store"] or inherited["store"]
    return rival


def _skus_for(rival: ShopperChoice, items: Iterable[Item]) -> list[str]:
    """The SKUs of these products in another version of the shop, where some may have had others."""
    same = Listing.of(rival.version).where(Q(product_pk__in=among(item.id or 0 for item in items)))
    return list(same.rows("sku", flat=True))


def _compared(first: PriceBook, second: PriceBook, skus: Sequence[str]) -> Iterator[ComparedProduct]:
    seconds_skus = {item.id: item.sku for item in second.items.values() if item.id}
    for item in filter(None, map(first.items.get, skus)):
        for sales_unit in item.sales_units:
            one = first.pricer(item.sku, sales_unit.code)
            other = second.pricer(seconds_skus.get(item.id, "") if item.id else item.sku, sales_unit.code)
            if one:
                yield ComparedProduct(one, other, side_by_side(one, other) if other else [])
