"""Checking prices, and keeping the stored findings current."""

from collections.abc import Iterator
from datetime import datetime

from django.db import transaction
from django.db.models import Q

from catalog.models import Product
from pricing import models
from pricing.services.data.codes import find_list
from pricing.services.data.database import among
from pricing.services.errors import NotFound
from pricing.services.health.findings import PlacedFinding, insert_findings
from pricing.services.health.list_checks import check_list, refresh_list_findings
from pricing.services.health.shopper_checks import ShopCheck


def check_prices(
    *, at: datetime, price_list: str | None = None, store: str | None = None, contract: str | None = None
) -> Iterator[PlacedFinding]:
    """The findings from `at` on: of the list, store or contract with that code, or else of everything."""
    if price_list:
        yield from check_list(find_list(price_list), at=at)
        return
    inspection = ShopCheck(at=at)
    if store:
        if store not in inspection.stores:
            raise NotFound(f"There is no store “{store}”.")
        inspection.add_store(inspection.stores[store])
    elif contract:
        if contract not in inspection.shop.contracts:
            raise NotFound(f"There is no contract “{contract}”.")
        inspection.add_contract(contract)
    else:
        inspection.add_everything()
        for each in models.PriceList.objects.filter(provider=""):
            yield from check_list(each, at=at)
        yield from inspection.rule_findings()
    yield from inspection.contract_findings()
    yield from inspection.product_findings(Product.objects.all())


def refresh_findings(*, now: datetime) -> bool:
    """Bring the stored findings up to date, and say whether they were stale.

    Where only change sets have come since the last time, only their products are checked again.
    """
    last_check = models.PricingSettings.load().checked_at
    marks = dict(models.Recheck.objects.values_list("pk", "change_set"))
    if not marks:
        return False
    products = Product.objects.all()
    outdated = models.Finding.objects.filter(price_list=None)
    if None in marks.values() or last_check is None:
        for price_list in models.PriceList.objects.all():
            refresh_list_findings(price_list, at=now)
    else:
        changed = models.Change.objects.filter(change_set__in=among(filter(None, marks.values()))).values(
            "product"
        )
        products = products.filter(Q(pk__in=changed) | Q(parent__in=changed))
        outdated = outdated.filter(Q(product=None) | Q(product__in=products))
    inspection = ShopCheck(at=now)
    inspection.add_everything()
    found = [
        *inspection.rule_findings(),
        *inspection.contract_findings(),
        *inspection.product_findings(products),
    ]
    with transaction.atomic():
        settings, _ = models.PricingSettings.objects.select_for_update().get_or_create(pk=1)
        # If another check has finished meanwhile, it may have seen more than this one.
        if settings.checked_at == last_check:
            outdated.delete()
            insert_findings(found, at=now)
            models.Recheck.objects.filter(pk__in=among(marks)).delete()
            models.PricingSettings.record(checked_at=now)
    return True
