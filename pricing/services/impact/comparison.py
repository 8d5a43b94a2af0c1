"""Working out a change set's whole effect: every shopper's prices without it and with it."""

from collections.abc import Callable
from datetime import datetime
from functools import partial

from catalog.models import Product
from contracts.models import Contract, Store
from pricing import models
from pricing.engine.health.roster import Mask, mask_of
from pricing.engine.impact.moves import product_moves
from pricing.services.changes.applying import verify
from pricing.services.changes.jobs import is_large
from pricing.services.data.database import snapshot
from pricing.services.data.versions import CURRENT, DraftedShop
from pricing.services.errors import NotFound, Refusal
from pricing.services.health.reach import reach_of
from pricing.services.health.survey import Survey, side_by_side, surveys
from pricing.services.impact.findings import FindingTally
from pricing.services.impact.naming import Naming
from pricing.services.impact.orders import OrderReplay, orders_mark
from pricing.services.impact.prices import PriceTally
from pricing.services.impact.records import Effect, Summary

Progress = Callable[[str, int, int], None]
"""Told the stage, how much of it is done, and of how much. It may raise to cancel."""

NOT_WORKED_OUT = "{} is no longer open, and its effect was not worked out while it was."
QUICK_TABLES = 4_000
"""About how many tier tables, or lines of past orders, may be compared while someone waits."""
USUAL_GROUPS = 10
"""However many deals there are, a product seldom has more different prices than this."""


def is_quick(change_set: models.ChangeSet, *, orders: bool = True) -> bool:
    """Whether an open change set's effect can be worked out within a request, by an estimate of its size."""
    if is_large(change_set) or change_set.products + change_set.object_count > QUICK_TABLES:
        return False
    if orders and models.OrderLine.objects.order_by()[QUICK_TABLES:].exists():
        return False
    reach = reach_of([change_set])
    own_terms = (Store.objects.all(), Contract.objects.all(), models.Assignment.objects.all())
    groups = min(USUAL_GROUPS, max(1, sum(rows[:USUAL_GROUPS].count() for rows in own_terms) - 1))
    tables = (reach.named_products()[: QUICK_TABLES + 1].count() + change_set.new_products) * groups
    if reach.has_all_products and not reach.everything:
        reached = min(groups, max(len(reach.audiences), len(reach.contracts)))
        tables += Product.objects.order_by()[: QUICK_TABLES + 1].count() * reached
    return tables <= QUICK_TABLES


def applied_before(change_set: models.ChangeSet) -> int:
    """How many change sets were applied before this one or, while it is open, have been so far."""
    applied = models.ChangeSet.objects.filter(status=models.ChangeSet.Status.APPLIED)
    return (
        applied.filter(applied_at__lt=change_set.applied_at) if change_set.applied_at else applied
    ).count()


def compare(
    change_set: models.ChangeSet, *, now: datetime, orders: bool = True, progress: Progress | None = None
) -> Effect:
    """The effect of an open change set from `now` on, from one state of the database. It stores nothing.

    Raises `Refusal` for one that no longer fits the shop, such as a draft whose rule has been deleted.
    """
    try:
        with snapshot():
            change_set = models.ChangeSet.objects.get(pk=change_set.pk)
            if not change_set.is_open:
                raise Refusal(NOT_WORKED_OUT.format(change_set))
            return _compare(change_set, now, orders, progress or _ignore)
    except (KeyError, NotFound):
        verify(change_set)  # If a code names nothing because the draft does not fit, this says why.
        raise


def _compare(change_set: models.ChangeSet, now: datetime, orders: bool, progress: Progress) -> Effect:
    reach, summary = reach_of([change_set]), Summary()
    before, after = surveys([CURRENT, DraftedShop(change_set)], at=now)
    compared, naming = _compared(before, after), Naming(before.roster)
    prices = PriceTally(before.roster, summary, naming)
    findings = FindingTally(summary, before.roster.audiences(compared), now, naming)
    for old, new in side_by_side([before, after], reach, partial(progress, "comparing prices")):
        old_prices, new_prices = (each.prices if each else None for each in (old, new))
        moves = product_moves(old_prices, new_prices, before.roster, compared)
        prices.add(moves)
        findings.add(
            before.product_findings(old) if old else [],
            after.product_findings(new) if new else [],
            is_new=old is None,
            loses_prices=any(move.after is None for move in moves),
        )
    general = before.general_findings(reach), after.general_findings(reach)
    findings.add(*general)
    findings.note_unchecked([*general[0], *general[1]])
    tables = prices.finish() | findings.finish()
    mark = orders_mark() if orders else None
    if mark:
        edited = None if change_set.object_counts or reach.everything else reach.skus
        replay = OrderReplay(before, after, at=summary.takes_effect or now, edited=edited)
        summary.orders, order_tables = replay.run(partial(progress, "pricing past orders"))
        tables |= order_tables
    record = models.Impact(
        change_set=change_set,
        worked_out_at=now,
        applied_before=applied_before(change_set),
        mended_at=change_set.mended_at,
        orders_mark=mark,
        summary=summary.model_dump_json(),
        **tables,
    )
    return Effect(record)


def _compared(before: Survey, after: Survey) -> Mask:
    """The spells of the shoppers who exist both ways, and of every store's guests.

    An account that is added or deleted has no price that moves, while a store that opens gains all its own.
    A guest who names a contract stands for nobody: that is how one that nobody has is checked.
    """
    roster = before.roster
    guests = mask_of(number for number, spell in enumerate(roster.spells) if not spell.audience)
    return before.prices.everyone & after.prices.everyone & ~guests | guests & roster.unnamed


def _ignore(stage: str, done: int, total: int) -> None:
    pass
