"""Checking prices, and keeping the stored findings current."""

from collections.abc import Collection, Iterator
from datetime import datetime
from typing import NamedTuple

from django.db import transaction
from django.db.models import Q, QuerySet

from catalog.models import Product
from pricing import models
from pricing.engine.health.findings import FindingKind
from pricing.services.data.codes import find_list
from pricing.services.data.database import among, batches, insert_rows
from pricing.services.data.versions import CURRENT
from pricing.services.errors import NotFound
from pricing.services.health.doubts import skus_in_doubt
from pricing.services.health.findings import PlacedFinding, insert_findings
from pricing.services.health.list_checks import check_all_lists, check_list, refresh_offer_findings
from pricing.services.health.reach import EVERYTHING, Reach, reach_of
from pricing.services.health.shop_checks import OBJECT_KINDS
from pricing.services.health.survey import surveys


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
    for batch in batches((each.item, survey.product_findings(each)) for each in survey.products(EVERYTHING)):
        if not (store or contract):
            yield from check_all_lists((item for item, _ in batch), at=at)
        yield from (each for _, found in batch for each in found)
    yield from survey.general_findings(EVERYTHING)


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
    outcome = _recheck(reach, now) if reach else None
    with transaction.atomic():
        settings, _ = models.PricingSettings.objects.select_for_update().get_or_create(pk=1)
        # If another check has finished meanwhile, it may have seen more than this one.
        if settings.checked_at == last_check:
            if outcome:
                outcome.store(now)
            models.Recheck.objects.filter(pk__in=among(marks)).delete()
            models.PricingSettings.record(checked_at=now)
    return True


def reach_of_marks(change_sets: Collection[int | None], last_check: datetime | None) -> Reach:
    """What is to be checked again, given the id of each mark's change set, or None."""
    if None in change_sets or last_check is None:
        return EVERYTHING
    return reach_of(list(models.ChangeSet.objects.filter(pk__in=among(filter(None, change_sets)))))


class _Outcome(NamedTuple):
    """What a recheck has found, and which of the stored findings that replaces."""

    found: list[PlacedFinding]
    outdated: Q
    products: QuerySet[Product]
    """Those that were checked for every shopper."""
    close_tiers: set[int | None]

    def store(self, at: datetime) -> None:
        models.Finding.objects.filter(self.outdated).delete()
        insert_findings(self.found, at=at)
        models.ShopperSet.objects.filter(findings=None).only("pk").delete()
        close = Product.objects.filter(pk__in=among(filter(None, self.close_tiers)))
        models.CloseTiers.objects.filter(Q(product__in=self.products) | Q(product__in=close)).delete()
        insert_rows(models.CloseTiers, ["product_id"], close.values_list("pk"))


def _recheck(reach: Reach, now: datetime) -> _Outcome:
    [survey] = surveys([CURRENT], at=now)
    close_tiers = survey.close_tiers = set()
    if reach.everything:
        return _Outcome(
            list(survey.findings(reach)), ~models.Finding.OF_OFFERS, Product.objects.all(), close_tiers
        )
    if reach.has_all_products:
        named = Reach(reach.skus | skus_in_doubt(survey, reach))
    else:
        named = reach
        losers = models.Finding.objects.filter(kind=FindingKind.NEVER_WINS)
        survey.shop_check.known_losers.update(losers.values_list("price_list__code", flat=True))
    found = [each for product in survey.products(named) for each in survey.product_findings(product)]
    found += survey.general_findings(reach)
    outdated = (
        Q(product__in=named.named_products(), shoppers__isnull=False)
        | Q(kind=FindingKind.NEVER_WINS, price_list__code__in=among(survey.shop_check.lists_in_doubt(reach)))
        | Q(kind__in=(FindingKind.UNUSED_AUDIENCE, *(OBJECT_KINDS if reach.objects else ())))
        | Q(kind=FindingKind.UNCHECKED) & ~Q(currency="", market="")
        # That a provider did not answer stands until it has been asked for every product again.
        | Q(kind=FindingKind.UNCHECKED, key__in=[each.key for each in found if each.product_id is None])
    )
    return _Outcome(found, outdated, named.named_products(), close_tiers)
