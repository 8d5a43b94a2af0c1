"""Checking prices, and keeping the stored findings current."""

from collections.abc import Collection, Iterator
from datetime import datetime

from django.db import transaction
from django.db.models import Q

from catalog.models import Product
from pricing import models
from pricing.engine.health.findings import FindingKind
from pricing.services.data.codes import find_list
from pricing.services.data.database import among
from pricing.services.data.products import Catalog
from pricing.services.data.versions import CURRENT
from pricing.services.errors import NotFound
from pricing.services.health.findings import PlacedFinding, insert_findings
from pricing.services.health.list_checks import check_all_lists, check_list, refresh_offer_findings
from pricing.services.health.reach import EVERYTHING, Reach, reach_of
from pricing.services.health.shop_checks import OBJECT_KINDS
from pricing.services.health.survey import Survey, surveys


def check_prices(
    *, at: datetime, price_list: str | None = None, store: str | None = None, contract: str | None = None
) -> Iterator[PlacedFinding]:
    """The findings from `at` on: of the list, store or contract with that code, or else of everything."""
    [survey] = surveys([CURRENT], at=at, tried=[contract] if contract else [])
    if price_list:
        yield from check_list(find_list(price_list), at=at)
        yield from survey.shop_check.never_winning({price_list})
        unused = survey.shop_check.unused_audiences()
        yield from (
            each for each in unused if each.place.price_list and each.place.price_list.code == price_list
        )
        return
    if store and store not in survey.prices.clientele.stores:
        raise NotFound(f"There is no store “{store}”.")
    if contract and contract not in survey.shop.contracts:
        raise NotFound(f"There is no contract “{contract}”.")
    survey.store, survey.contract = store, contract
    for items in () if store or contract else Catalog().in_batches(Product.objects.all()):
        yield from check_all_lists(items, at=at)
    yield from survey.findings(EVERYTHING)


def refresh_findings(*, now: datetime) -> bool:
    """Bring the stored findings up to date, and say whether they were stale.

    Only what the changes since the last time can reach is checked again.
    """
    last_check = models.PricingSettings.load().checked_at
    marks = dict(models.Recheck.objects.values_list("pk", "change_set"))
    if not marks:
        return False
    reach = reach_of_marks(marks.values(), last_check)
    if reach.objects:  # A change to offers refreshes its lists' findings as it is applied.
        refresh_offer_findings(reach.named_products(), at=now)
    found, outdated = _recheck(reach, now) if reach else ([], Q(pk=None))
    with transaction.atomic():
        settings, _ = models.PricingSettings.objects.select_for_update().get_or_create(pk=1)
        # If another check has finished meanwhile, it may have seen more than this one.
        if settings.checked_at == last_check:
            models.Finding.objects.filter(outdated).delete()
            insert_findings(found, at=now)
            models.ShopperSet.objects.filter(findings=None).only("pk").delete()
            models.Recheck.objects.filter(pk__in=among(marks)).delete()
            models.PricingSettings.record(checked_at=now)
    return True


def reach_of_marks(change_sets: Collection[int | None], last_check: datetime | None) -> Reach:
    """What is to be checked again, given the id of each mark's change set, or None."""
    if None in change_sets or last_check is None:
        return EVERYTHING
    return reach_of(models.ChangeSet.objects.filter(pk__in=among(filter(None, change_sets))))


def _recheck(reach: Reach, now: datetime) -> tuple[list[PlacedFinding], Q]:
    """The findings within a reach, and the condition that finds the stored ones that they replace."""
    [survey] = surveys([CURRENT], at=now)
    if reach.everything:
        return list(survey.findings(reach)), ~models.Finding.OF_OFFERS
    stored = models.Finding.objects
    if not reach.has_all_products:
        losers = stored.filter(kind=FindingKind.NEVER_WINS).values_list("price_list__code", flat=True)
        survey.shop_check.known_losers.update(losers)
    products = Reach(reach.skus | _in_doubt(survey, reach))
    found = [each for product in survey.products(products) for each in survey.product_findings(product)]
    found += survey.general_findings(reach)
    outdated = (
        Q(product__in=products.named_products(), shoppers__isnull=False)
        | Q(kind=FindingKind.NEVER_WINS, price_list__code__in=among(survey.shop_check.lists_in_doubt(reach)))
        | Q(kind__in=(FindingKind.UNUSED_AUDIENCE, *(OBJECT_KINDS if reach.objects else ())))
        # A provider that did not answer has been asked for only some products since.
        | Q(kind=FindingKind.UNCHECKED) & ~Q(currency="", market="")
        | Q(kind=FindingKind.UNCHECKED, key__in=[each.key for each in found if each.product_id is None])
    )
    return found, outdated


def _in_doubt(survey: Survey, reach: Reach) -> set[str]:
    """The SKUs whose findings may change with a reach's shoppers: those that have any, or gain one."""
    if not reach.has_all_products:
        return set()
    stored = models.Finding.objects.exclude(shoppers=None).exclude(product=None)
    skus = set(stored.values_list("product__sku", flat=True))
    shoppers = Reach(audiences=reach.audiences, contracts=reach.contracts)
    return skus | {
        product.item.sku
        for product in survey.products(shoppers)
        if product.item.sku not in skus and survey.product_findings(product)
    }
