"""Mending one deal in a draft, such as one that was rejected and reopened."""

from dataclasses import replace
from itertools import count

from django.contrib.auth.models import User
from django.db import transaction

from pricing import models
from pricing.engine.editing.edits import edited
from pricing.services.changes.applying import verify
from pricing.services.changes.drafts import Draft
from pricing.services.changes.mending import replace_edits, replace_object
from pricing.services.changes.objects.conflicts import differing_fields, rebase
from pricing.services.data.entries import PriceListEntry
from pricing.services.data.objects import CONTRACTS, PRICE_LISTS
from pricing.services.deals.drafting import Deal, StoredNetPrices, plan_deals, stored_net_prices
from pricing.services.deals.opening import OpenedDeal, open_contract

_ON_THE_PAGE = {"name", "from", "until", "store", "base", "discounts", "net_prices"}


def is_deal(change: models.ObjectChange) -> bool:
    """Whether a draft's change is to a contract with terms, and only to what the deal page has boxes for."""
    if change.section != CONTRACTS.section or not change.after:
        return False
    has_terms = change.after.get("discounts") or change.after.get("net_prices")
    if change.before is None:
        return bool(has_terms)
    return bool(has_terms) and differing_fields(change.before, change.after) <= _ON_THE_PAGE


def open_drafted(change: models.ObjectChange) -> OpenedDeal:
    """A draft's version of a deal, laid over the deal as it is now. Refuses one that has been deleted."""
    [current] = rebase([change], force=True)
    contract = CONTRACTS.parse(current.after)
    opened = open_contract(contract, change.object_id)
    net_prices = opened.net_prices
    if net_prices is not None and contract.net_prices:
        net_prices = _with_edits(net_prices, _offer_changes(change.change_set, contract.net_prices))
    new_list = _new_list(change.change_set, contract.net_prices)
    return replace(opened, net_prices=net_prices, drafted=change, new_list=new_list)


@transaction.atomic
def mend_deal(change: models.ObjectChange, deal: Deal, *, user: User, reason: str = "") -> models.ChangeSet:
    """Put `deal` in the place of the draft's version, whose contract `change` holds.

    A `reason` is added to the draft's. Raises `Refusal` for all that applying the draft would refuse.
    """
    objects, offers = plan_deals([deal])
    code = deal.contract.net_prices
    dropped = _offer_changes(change.change_set, code) if code and deal.net_prices is not None else []
    for each in dropped:
        replace_edits(each, [], user=user)
    change_set = replace_object(change, objects, user=user)
    if dropped and code:  # They are counted anew with the edits that follow.
        change_set.unchanged = max(
            change_set.unchanged - sum(map(len, stored_net_prices([code])[code].values())), 0
        )
    change_set.reason = "\n".join(filter(None, [change_set.reason, reason]))
    draft = Draft.going_on(change_set)
    for price_list, changes in offers:
        draft.add_offers(price_list, changes)
    verify(draft.save())
    return change_set


def _offer_changes(change_set: models.ChangeSet, list_code: str) -> list[models.Change]:
    own = [each.pk for each in change_set.lists if each.current_code == list_code]
    return list(change_set.changes.filter(list_change__in=own))


def _with_edits(stored: StoredNetPrices, changes: list[models.Change]) -> StoredNetPrices:
    """An offer that is not stored has no id, so those of an edited product get negative ones."""
    ids, found = count(-1, -1), dict(stored)
    for change in changes:
        offers = edited(stored.get(change.sku, {}).values(), change.edits)
        found[change.sku] = {next(ids): each for each in sorted(offers, key=lambda each: each.min_quantity)}
    return dict(sorted(found.items()))


def _new_list(change_set: models.ChangeSet, code: str | None) -> PriceListEntry | None:
    added = change_set.object_changes.filter(
        section=PRICE_LISTS.section, key_before=None, key_after=code or ""
    )
    return next((PRICE_LISTS.parse(each.after) for each in added), None)
