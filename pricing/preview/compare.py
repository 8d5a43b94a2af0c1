"""Two shoppers, or one on two dates, side by side."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from django.http import HttpResponse

from pricing.engine.price_basis import PriceBasis
from pricing.engine.quantities import QuantityRange
from pricing.engine.quote.comparison import PricePair, side_by_side
from pricing.engine.quote.pricer import Pricer
from pricing.preview.selection import ProductSelection
from pricing.preview.shopper_bar import ShopperChoice
from pricing.preview.storefront import RIVAL_PREFIX, Storefront, shop_view
from pricing.services.data.price_books import PriceBook
from pricing.services.errors import NotFound

PER_PAGE = 20


class ComparedProduct(NamedTuple):
    """Two shoppers' prices of one product in one unit."""

    first: Pricer
    second: Pricer
    rows: list[QuantityRange[PricePair]]

    @property
    def basis(self) -> PriceBasis:
        return self.first.item.price_basis(self.first.sales_unit.code)

    @property
    def differs(self) -> bool:
        return any(row.value.differs for row in self.rows)


@shop_view
def compare(storefront: Storefront) -> HttpResponse:
    """Two shoppers' prices. `sku` narrows it to one product. The second's parameters start with `b-`."""
    storefront.rival = rival = _rival(storefront)
    selection, sku = ProductSelection(storefront), storefront.text("sku")
    found = None if sku else selection.page(PER_PAGE)
    skus = [listed for _, listed in found.page.rows] if found else [sku]
    first, second = storefront.books(skus)
    if sku and not first.items:
        raise NotFound(f"There is no product “{sku}”.")
    compared = list(_compared(first, second, skus))
    context = {
        "selection": selection,
        "sku": sku,
        "found": found,
        "compared": compared,
        "differing": len({each.first.item.sku for each in compared if each.differs}),
        "same_shopper": first.context.shopper == second.context.shopper,
        "sides": [storefront.choice, rival],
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


def _compared(first: PriceBook, second: PriceBook, skus: Sequence[str]) -> Iterator[ComparedProduct]:
    for item in filter(None, map(first.items.get, skus)):
        for sales_unit in item.sales_units:
            one, other = first.pricer(item.sku, sales_unit.code), second.pricer(item.sku, sales_unit.code)
            if one and other:
                yield ComparedProduct(one, other, side_by_side(one, other))
