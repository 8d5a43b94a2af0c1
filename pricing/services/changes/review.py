"""A change set's preview: each edit with its old and new price, and what deserves a second look."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from datetime import datetime
from functools import partial

from django.contrib.auth.models import User
from django.db import transaction
from django.db.models import QuerySet
from django.db.models.fields.json import KT
from django.utils.timezone import get_default_timezone

from catalog.models import DEFAULT_UNIT
from catalog.search import holding_words
from pricing import models
from pricing.engine.editing.price_changes import ChangeKind
from pricing.engine.editing.warnings import ProductReview, review_edits
from pricing.engine.offers import TierMode
from pricing.engine.products import Item
from pricing.services.changes.applying import Progress
from pricing.services.changes.jobs import active_job, is_large
from pricing.services.changes.offers.creation import new_item
from pricing.services.changes.offers.writer import changes_in_batches
from pricing.services.data.database import among, is_storable
from pricing.services.data.products import Catalog
from pricing.services.jobs.running import Run, job_kind, start_job

JUMP = "jump"
"""The one kind of warning that is not a kind of finding."""
SCREENED_ON_SIGHT = 200
"""A change set of up to this many products is reviewed whole whenever it is shown."""


def review(
    change_set: models.ChangeSet, *, at: datetime, changes: Sequence[models.Change] | None = None
) -> Iterator[ProductReview]:
    """A review for each of `changes`, such as one page of them; by default for all of the change set's."""
    catalog = Catalog()
    for batch in changes_in_batches(change_set) if changes is None else [changes]:
        yield from _reviews(change_set, batch, catalog, at)


def review_change(
    change_set: models.ChangeSet, change: models.Change, item: Item, *, at: datetime
) -> ProductReview:
    price_list = change_set.list_of(change).price_list
    mode = TierMode(price_list.tier_mode) if price_list else TierMode.LOWEST
    return review_edits(item, change.edits, change.kept, mode, at, get_default_timezone())


def items_of(changes: Sequence[models.Change], catalog: Catalog) -> Iterator[Item]:
    """The product of each change, even one that is yet to be created or has been deleted."""
    items = catalog.by_id(change.product_id for change in changes if change.product_id)
    for change in changes:
        if change.product_id in items:
            yield items[change.product_id]
        elif change.new_product:
            yield new_item(change.sku, change.new_product)
        else:
            yield Item(change.sku, catalog.sales_units([DEFAULT_UNIT]), "(deleted)")


def warning_kinds(reviewed: ProductReview) -> list[str]:
    """The kinds of warning that a product's edits have, such as `gap` and `jump`."""
    kinds = {finding.kind.value for finding in reviewed.findings}
    return sorted(kinds | {JUMP} if any(edit.suspicion for edit in reviewed.edits) else kinds)


def screen(change_set: models.ChangeSet, *, progress: Progress | None = None) -> None:
    """Mark the products that have warnings, so that a page finds them without reading the rest.

    This takes about as long as drafting, so it is for drafts that a person will look at.
    """
    catalog = Catalog()
    marked: dict[str, list[int]] = defaultdict(list)
    warned: Counter[str] = Counter()
    done = 0
    for changes in changes_in_batches(change_set):
        reviews = _reviews(change_set, changes, catalog, change_set.created_at)
        for change, kinds in zip(changes, map(warning_kinds, reviews), strict=True):
            if kinds:
                marked[" ".join(kinds)].append(change.pk)
                warned.update(kinds)
        done += len(changes)
        if progress:
            progress(done, change_set.products)
    change_set.warned = dict(warned)
    with transaction.atomic():
        models.ChangeSet.objects.filter(pk=change_set.pk).update(warned=change_set.warned)
        for warnings, ids in marked.items():
            models.Change.objects.filter(pk__in=among(ids)).update(warnings=warnings)


def start_screening(change_set: models.ChangeSet, *, user: User) -> models.Job:
    """`screen` as a job, unless another is at work on the change set."""
    title = f"Check change set {change_set.pk}"
    return active_job(change_set) or start_job(
        _screen_job, title=title, user=user, change_set=change_set, background=is_large(change_set)
    )


@job_kind("screen_change_set")
def _screen_job(run: Run) -> None:
    for change_set in models.ChangeSet.objects.filter(jobs=run.job):
        screen(change_set, progress=partial(run.progress, "checking"))
        run.finish(f"All {change_set.products:,} products are checked.")


class ChangedProducts:
    """The products of a change set, for its page: found by SKU, name, list, or kind of edit or warning."""

    def __init__(self, change_set: models.ChangeSet) -> None:
        self.change_set = change_set
        self.warned: dict[str, int] | None = change_set.warned
        """How many products have each kind of warning; None for a large change set not yet screened."""
        self.catalog = Catalog()
        self._all = change_set.changes.all()
        self._on_sight: dict[int, ProductReview] = {}
        if self.warned is None and change_set.products <= SCREENED_ON_SIGHT:
            changes = list(self._all)
            self._on_sight = dict(zip((change.pk for change in changes), self.reviews(changes), strict=True))
            self.warned = Counter(kind for each in self._on_sight.values() for kind in warning_kinds(each))

    def find(
        self, *, text: str = "", kind: str = "", in_list: models.ListChange | None = None
    ) -> QuerySet[models.Change]:
        changes = self._all.filter(list_change=in_list) if in_list else self._all
        if kind in list(ChangeKind):
            changes = changes.filter(kinds__contains=kind)
        elif kind and self._on_sight:
            ids = (pk for pk, each in self._on_sight.items() if kind in warning_kinds(each))
            changes = changes.filter(pk__in=among(ids))
        elif kind:
            changes = changes.filter(warnings__gt="", warnings__contains=kind)
        if not is_storable(text):
            return changes.none()
        named = changes.alias(new_name=KT("new_product__name"))
        return named.filter(holding_words(text, ("sku", "product__name", "new_name")))

    def reviews(self, changes: Sequence[models.Change]) -> list[ProductReview]:
        """A review of each change.

        As of when the change set was drafted, so that its record does not shift with time.
        """
        if self._on_sight:
            return [self._on_sight[change.pk] for change in changes]
        return list(_reviews(self.change_set, changes, self.catalog, self.change_set.created_at))


def _reviews(
    change_set: models.ChangeSet, changes: Sequence[models.Change], catalog: Catalog, at: datetime
) -> Iterator[ProductReview]:
    for change, item in zip(changes, items_of(changes, catalog), strict=True):
        yield review_change(change_set, change, item, at=at)
