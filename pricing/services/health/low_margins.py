"""The report of who buys what under a given margin: making it, for all shoppers, and reading it."""

from collections.abc import Iterable, Iterator
from datetime import datetime
from decimal import Decimal
from functools import partial
from itertools import chain

from django.contrib.auth.models import User
from django.db import transaction
from django.db.models import Q, QuerySet
from django.utils import timezone

from catalog.models import Product
from catalog.numbers import plain
from contracts.audiences import ACCOUNT, CUSTOMER, GROUP, Audience
from contracts.models import Account, Contract, Customer
from pricing import models
from pricing.engine.health.low_margins import LowMargins, LowPrice
from pricing.engine.health.roster import Mask, mask_of, picked
from pricing.engine.products import Item
from pricing.services.changes.applying import Progress
from pricing.services.data.database import among, batches, insert_rows
from pricing.services.data.versions import CURRENT
from pricing.services.errors import Refusal
from pricing.services.health.reach import EVERYTHING
from pricing.services.health.rechecks import MOST_TABLES
from pricing.services.health.survey import Survey, side_by_side, surveys
from pricing.services.jobs.running import Run, job_kind, name_of, start_job

Found = tuple[Item, LowPrice, Mask]
_COLUMNS = [
    *("report_id", "product_id", "shoppers_id", "currency", "market", "unit", "per"),
    *("min_quantity", "max_quantity", "price", "cost", "rank"),
]
_GIVEN_AWAY = -1e300
"""The rank of a price of zero, which has no margin."""


def start_report(under: Decimal, *, at: datetime | None, user: User) -> models.Job:
    """The job that makes a user's report: at once in a small shop, else in the background."""
    size = Product.objects.count() + Account.objects.count() + Contract.objects.count()
    return start_job(
        _report_job,
        title=f"Margins under {plain(under)}%",
        user=user,
        background=size > MOST_TABLES // 2,
        under=plain(under),
        at=at and at.isoformat(),
    )


def last_job(user: User) -> models.Job | None:
    return models.Job.objects.filter(user=user, work=name_of(_report_job)).first()


def last_report(user: User) -> models.MarginReport | None:
    return models.MarginReport.objects.filter(user=user).exclude(finished_at=None).order_by("pk").last()


def is_outdated(report: models.MarginReport) -> bool:
    """Whether prices may have been changed or published since a report was started."""
    change_sets = models.ChangeSet.objects
    return (
        change_sets.filter(applied_at__gt=report.started_at).exists()
        or change_sets.filter(published_at__gt=report.started_at).exists()
    )


@job_kind("margin_report")
def _report_job(run: Run, under: str, at: str | None) -> None:
    moment = max(datetime.fromisoformat(at), timezone.now()) if at else timezone.now()
    make_report(Decimal(under), at=moment, user=run.user, progress=partial(run.progress, "checking"))
    run.finish()


def make_report(
    under: Decimal, *, at: datetime, user: User, progress: Progress | None = None
) -> models.MarginReport:
    """Store every price that is charged at `at` with a margin `under` that percentage.

    Rows are committed a batch at a time, so that nobody's save waits for a long report. It replaces the
    user's earlier ones, finished or not.
    """
    started_at = timezone.now()
    [survey] = surveys([CURRENT], at=at)
    if survey.shop.cost_list is None:
        raise Refusal("Margins need costs. Name the list that holds them in the pricing settings.")
    stores = survey.prices.clientele.stores
    roster = [[spell.store or "", stores[spell.store].name, spell.audience] for spell in survey.roster.spells]
    report = models.MarginReport.objects.create(
        user=user, under=under, at=at, started_at=started_at, roster=roster
    )
    sets: dict[Mask, int] = {}
    for batch in batches(_find(report, survey, progress)):
        _store(report, batch, sets)
    report.finished_at = timezone.now()
    with transaction.atomic():
        report.save()
        earlier = models.MarginReport.objects.filter(user=user, pk__lt=report.pk)
        models.MarginRow.objects.filter(report__in=earlier).delete()
        earlier.delete()
    return report


def _find(report: models.MarginReport, survey: Survey, progress: Progress | None) -> Iterator[Found]:
    """The low prices of all products. What could not be judged is noted in `report`."""
    present = survey.roster.at(report.at) & survey.roster.unnamed
    unanswered: set[str] = set()
    for [product] in side_by_side([survey], EVERYTHING, progress):
        assert product is not None
        prices = product.published or product.prices
        margins = LowMargins(prices, present, report.under, report.at)
        report.products += margins.has_price
        if margins.lacks_cost:
            report.uncosted.append(product.item.sku)
        unanswered |= prices.unanswered
        yield from ((product.item, *each) for each in margins.found.items())
    report.unanswered = sorted(str(survey.shop.lists[code]) for code in unanswered)


@transaction.atomic
def _store(report: models.MarginReport, found: list[Found], sets: dict[Mask, int]) -> None:
    """Store some rows. `sets` has the id of each set of shoppers that is stored, and gains the new ones."""
    new = list({members for _, _, members in found} - sets.keys())
    stored = models.MarginShoppers.objects.bulk_create(
        models.MarginShoppers(report=report, mask=f"{members:x}") for members in new
    )
    sets.update(zip(new, (each.pk for each in stored), strict=True))
    rows = (
        (
            *(report.pk, item.id, sets[members], low.currency, low.market, low.unit),
            *(item.price_basis(low.unit).size, low.min, low.max, plain(low.price), str(low.cost)),
            -float(low.cost) / float(low.price) if low.price else _GIVEN_AWAY,
        )
        for item, low, members in found
    )
    insert_rows(models.MarginRow, _COLUMNS, rows)


class ReportReader:
    """A report's rows with their shoppers, for everyone or for one `audience` and its members."""

    def __init__(self, report: models.MarginReport, audience: str = "") -> None:
        self.report = report
        self._wanted: Mask | None = None
        if audience:
            members = _with_members(audience)
            self._wanted = mask_of(at for at, (_, _, own) in enumerate(report.roster) if own in members)

    def rows(self, products: QuerySet[Product] | None = None) -> QuerySet[models.MarginRow]:
        """The rows, the lowest margin first."""
        rows = self.report.rows.order_by("rank", "pk")
        if products is not None:
            rows = rows.filter(product__in=products.values("pk"))
        if self._wanted is not None:
            masks = self.report.shopper_sets.values_list("pk", "mask").iterator()
            rows = rows.filter(shoppers__in=among(pk for pk, mask in masks if int(mask, 16) & self._wanted))
        return rows

    def shoppers(self, row: models.MarginRow) -> dict[tuple[str, str], list[str]]:
        """The audiences who pay a row's price, by the code and the name of their store."""
        members = int(row.shoppers.mask, 16) & (self._wanted or -1)
        by_store: dict[tuple[str, str], list[str]] = {}
        for code, name, audience in picked(self.report.roster, members):
            by_store.setdefault((code, name), []).append(audience)
        return by_store


def _with_members(audience: str) -> set[str]:
    """A group or an account, with the audiences of its accounts and customers."""
    kind, code = Audience.parse(audience)
    accounts, customers = Account.objects.none(), Customer.objects.none()
    if kind == GROUP:
        accounts = Account.objects.filter(group__code=code)
        customers = Customer.objects.filter(
            Q(account__in=accounts) | Q(account__group=None, group__code=code)
        )
    elif kind == ACCOUNT:
        customers = Customer.objects.filter(account__code=code)
    members: Iterable[Audience] = chain(
        (Audience(ACCOUNT, each) for each in accounts.values_list("code", flat=True)),
        (Audience(CUSTOMER, each) for each in customers.values_list("username", flat=True)),
    )
    return {audience, *map(str, members)}
