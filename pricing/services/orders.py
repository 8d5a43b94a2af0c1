"""Storing past orders. An order that comes again replaces itself, and removing that file brings it back."""

import hashlib
from collections import defaultdict
from collections.abc import Sequence
from datetime import datetime
from decimal import Decimal
from typing import Any, NamedTuple

from django.db import transaction
from django.db.models import Count, Exists, Max, Min, OuterRef, Q, QuerySet

from catalog.fields import NAME_LENGTH
from pricing.models import OrderFile, OrderLine
from pricing.services.data.database import among, batches, db_moment, insert_rows, lock_objects


class PastLine(NamedTuple):
    """The columns of an `OrderLine` that a file gives."""

    order: str
    placed_at: datetime | None
    store_id: int | None
    account_id: int | None
    customer_id: int | None
    product_id: int
    unit: str
    quantity: Decimal
    currency: str
    price_paid: Decimal | None


@transaction.atomic
def store_orders(name: str, lines: Sequence[PastLine]) -> tuple[OrderFile, int]:
    """Store a file's lines. Gives the file, and how many earlier lines they replace."""
    lock_objects()
    unnumbered = sorted(repr(tuple(line)) for line in lines if not line.order)
    digest = hashlib.sha256("".join(unnumbered).encode()).hexdigest()
    file = OrderFile.objects.create(name=name[:NAME_LENGTH], digest=digest)
    replaced = 0
    for ids in batches(_earlier_lines(lines, digest), 20_000):
        # Only the version just before is kept, so a daily export of the same year does not pile up.
        OrderLine.with_replaced.filter(pk__in=among(ids)).exclude(replaced_by=None).delete()
        replaced += OrderLine.objects.filter(pk__in=among(ids)).update(replaced_by=file)
    rows = ((file.pk, line.order, db_moment(line.placed_at), *line[2:]) for line in lines)
    insert_rows(OrderLine, ["file_id", *PastLine._fields], rows)
    OrderFile.objects.filter(~Exists(OrderLine.with_replaced.filter(file=OuterRef("pk")))).delete()
    return file, replaced


def _earlier_lines(lines: Sequence[PastLine], digest: str) -> list[int]:
    """The ids of the stored lines of the same orders. Two stores may each have an order of one number."""
    stores: dict[str, set[int | None]] = defaultdict(set)
    for line in lines:
        stores[line.order].add(line.store_id)
    same = Q(order__in=among(filter(None, stores))) | Q(order="", file__digest=digest)
    return [
        pk
        for pk, order, store in OrderLine.with_replaced.filter(same).values_list("pk", "order", "store")
        if store is None or not stores[order].isdisjoint((store, None))
    ]


@transaction.atomic
def remove_orders(file_id: int) -> None:
    """Delete the lines of a file. Those that it replaced count again."""
    lock_objects()
    OrderFile.objects.filter(pk=file_id).delete()


def loaded_files() -> QuerySet[Any]:
    """The files, newest first, with how many of their lines and orders count, and from when to when."""
    current = Q(lines__replaced_by=None)
    return OrderFile.objects.order_by("-pk").annotate(
        line_count=Count("lines", filter=current),
        order_count=Count("lines__order", filter=current & Q(lines__order__gt=""), distinct=True),
        first=Min("lines__placed_at", filter=current),
        last=Max("lines__placed_at", filter=current),
    )
