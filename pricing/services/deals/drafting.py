"""Reading deals, and drafting any number of them as one change set."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from datetime import datetime
from itertools import count
from typing import Any, NamedTuple

from django.contrib.auth.models import User
from django.db import transaction
from django.utils import timezone

from catalog.fields import CODE_LENGTH, NAME_LENGTH
from contracts.audiences import ACCOUNT, GROUP, Audience
from contracts.periods import Period
from pricing import models
from pricing.engine.editing.edits import replace_offers
from pricing.engine.offers import Offer
from pricing.services.changes.applying import verify
from pricing.services.changes.drafts import Draft, ProductChange
from pricing.services.changes.objects.recording import object_change
from pricing.services.changes.offers.publishing import lock_lists
from pricing.services.data.codes import find_names
from pricing.services.data.database import among, lock_objects
from pricing.services.data.entries import ContractEntry, PriceListEntry
from pricing.services.data.objects import CONTRACTS, PRICE_LISTS, ObjectTable, users_of
from pricing.services.data.offer_table import read_offers
from pricing.services.data.products import require_items
from pricing.services.errors import Refusal, some

NetPrices = Mapping[str, Sequence[Offer]]
"""By SKU."""
StoredNetPrices = dict[str, dict[int, Offer]]
"""By SKU, then by the offer's id."""
OfferChanges = list[tuple[models.PriceList, list[ProductChange]]]

_ROOM = 20
"""The characters that a made-up code or name leaves free, for a year, a number and “net prices”."""


class Deal(NamedTuple):
    """A contract, with the offers of the list that it names as its net prices."""

    contract: ContractEntry
    net_prices: NetPrices | None = None
    """All of them. None stands for those that its list has now."""
    like: PriceListEntry | None = None
    """The settings of its list of net prices, where that does not exist yet."""


class FreeCodes:
    """A source of codes that no object of one kind has, or is about to get from an open change set."""

    def __init__(self, table: ObjectTable[Any]) -> None:
        statuses = (models.ChangeSet.Status.DRAFT, models.ChangeSet.Status.PENDING)
        drafted = models.ObjectChange.objects.filter(section=table.section, change_set__status__in=statuses)
        self._taken = {
            *table.model.objects.values_list("code", flat=True),
            *drafted.values_list("key_after", flat=True),
        }

    def take(self, stem: str, ending: str) -> str:
        """“acme-2027” or, where that is taken, “acme-2027-2”."""
        wanted = f"{stem[: CODE_LENGTH - _ROOM]}-{ending}"
        codes = (wanted if number == 1 else f"{wanted}-{number}" for number in count(1))
        code = next(code for code in codes if code not in self._taken)
        self._taken.add(code)
        return code

    def take_with_name(self, code: str, name: str, *, year: str) -> dict[str, str]:
        """A contract's `code` and `name` for a year, which end alike: “acme-2027-2” and “Acme 2027-2”."""
        taken = self.take(code, year)
        return {"code": taken, "name": name_with(name, taken[taken.rindex(year) :])}


def name_with(stem: str, ending: str) -> str:
    """“Acme 2027”, cut to fit a name's column."""
    return f"{stem[: NAME_LENGTH - _ROOM]} {ending}"


def first_year(period: Period) -> str:
    """The year in which a deal starts, for its code and name."""
    return str(timezone.localdate(period.start).year)


def new_contracts(audiences: Sequence[Audience], period: Period) -> list[ContractEntry]:
    """An unsaved contract for each of these accounts and groups, with a free code and no terms yet."""
    names, codes, year = find_names(audiences), FreeCodes(CONTRACTS), first_year(period)
    return [
        ContractEntry.unchecked(
            **codes.take_with_name(code, names[kind].get(code, code), year=year),
            valid_from=period.start,
            valid_until=period.end,
            accounts=[code] if kind == ACCOUNT else [],
            groups=[code] if kind == GROUP else [],
        )
        for kind, code in audiences
    ]


def making_way(old: ContractEntry, start: datetime | None) -> ContractEntry:
    """`old`, ended by the `start` of a deal that replaces it. If it would never have run, it is inactive."""
    if start is None or (old.valid_from and old.valid_from >= start):
        return old.model_copy(update={"active": False})
    return old.model_copy(update={"valid_until": min(start, old.valid_until or start)})


def read_deals(codes: Collection[str]) -> dict[str, Deal]:
    """The deals with these codes, as they are stored. An unknown code is left out."""
    contracts = {code: entry for code, (_, entry) in CONTRACTS.by_key(codes).items()}
    offers = stored_net_prices(each.net_prices for each in contracts.values())
    return {
        code: Deal(each, {sku: list(own.values()) for sku, own in offers[each.net_prices or ""].items()})
        for code, each in contracts.items()
    }


def stored_net_prices(list_codes: Iterable[str | None]) -> dict[str, StoredNetPrices]:
    """All the offers of some lists, by the list's code. Any other code gives none."""
    found: dict[str, StoredNetPrices] = defaultdict(dict)
    offers = models.Offer.objects.filter(price_list__code__in=among(filter(None, list_codes)))
    in_order = offers.order_by("product__sku", "currency", "unit", "min_quantity", "pk")
    for offer, (code, sku, pk) in read_offers(in_order, "price_list__code", "product__sku", "pk"):
        found[code].setdefault(sku, {})[pk] = offer
    return found


def shared_lists(contracts: Iterable[ContractEntry]) -> set[str]:
    """The codes of those of these contracts' lists of net prices that something else uses too."""
    owners = {each.net_prices: each.code for each in contracts if each.net_prices}
    lists = dict(models.PriceList.objects.filter(code__in=among(owners)).values_list("pk", "code"))
    ids = dict(CONTRACTS.model.objects.filter(code__in=among(owners.values())).values_list("code", "pk"))
    return {
        lists[list_id]
        for table, user_id, list_id in users_of(PRICE_LISTS, lists)
        if table is not CONTRACTS or user_id != ids.get(owners[lists[list_id]])
    }


def with_own_list(deal: Deal, codes: FreeCodes) -> tuple[Deal, PriceListEntry]:
    """A deal that names a new list for its net prices, and that list.

    The nearest tier wins in it, so that each typed price is the one charged, even if it is the higher.
    """
    contract = deal.contract
    code = codes.take(contract.code.replace("'", "").replace('"', "").strip() or "deal", "net")
    like = deal.like or PriceListEntry(code=code, tier_mode="nearest", provider="")
    price_list = like.model_copy(update={"code": code, "name": name_with(contract.label, "net prices")})
    return deal._replace(contract=contract.model_copy(update={"net_prices": code})), price_list


@transaction.atomic
def draft_deals(
    deals: Sequence[Deal], *, user: User | None, source: str = models.ChangeSet.Source.FORM, reason: str = ""
) -> models.ChangeSet | None:
    """One draft that makes all these deals as they are given; None if nothing would change.

    A contract is matched by its code. One that has net prices and names no list gets a list of its own.
    Raises `Refusal` for all that applying the draft would refuse, and for edits to a shared list.
    """
    objects, offers = plan_deals(deals)
    if not objects and not offers:
        return None
    draft = Draft(source=source, user=user, reason=reason)
    draft.add_objects(objects)
    for own_list, changes in offers:
        draft.add_offers(own_list, changes)
    verify(draft.save())
    return draft.change_set


def plan_deals(deals: Sequence[Deal]) -> tuple[list[models.ObjectChange], OfferChanges]:
    """The unsaved changes to contracts and lists, and those to offers. Call it within a transaction."""
    codes = Counter(deal.contract.code for deal in deals)
    if twice := [f"“{code}”" for code, times in codes.items() if times > 1]:
        raise Refusal(f"A deal can be given only once: {some(twice)}.")
    lock_objects()
    stored, free_codes = CONTRACTS.by_key(codes), FreeCodes(PRICE_LISTS)
    new_lists, listed, objects = [], [], []
    for deal in deals:
        if not deal.contract.net_prices and any((deal.net_prices or {}).values()):
            deal, price_list = with_own_list(deal, free_codes)
            new_lists.append(object_change(PRICE_LISTS, None, None, price_list))
        listed.append(deal)
    for deal in listed:
        pk, before = stored.get(deal.contract.code) or (None, None)
        change = object_change(CONTRACTS, pk, before, _in_stored_order(deal.contract))
        objects += [change] if change.before != change.after else []
    return objects + new_lists, _offer_changes([deal for deal in listed if deal.contract.net_prices])


def _in_stored_order(contract: ContractEntry) -> ContractEntry:
    """The entry as it would be read back, so that accounts in another order are no change."""
    columns, parts = contract.rows()
    return contract.from_rows({field.name: columns[field.name] for field in CONTRACTS.fields}, parts)


def _offer_changes(deals: Sequence[Deal]) -> OfferChanges:
    """The changes that leave each deal's list just its net prices, for the lists in which there are any."""
    given = [(deal.contract, deal.net_prices) for deal in deals if deal.net_prices is not None]
    codes = {contract.net_prices or "" for contract, _ in given}
    lists = {each.code: each for each in lock_lists(models.PriceList.objects.filter(code__in=among(codes)))}
    stored, shared = stored_net_prices(codes), shared_lists(contract for contract, _ in given)
    items = require_items(
        sku for contract, own in given for sku in (*own, *stored[contract.net_prices or ""])
    )
    planned = []
    for contract, wanted in given:
        code = contract.net_prices or ""
        changes = []
        for sku in sorted({*wanted, *stored[code]}):
            own = stored[code].get(sku, {})
            changes.append(
                ProductChange(items[sku], own, replace_offers(items[sku], own, wanted.get(sku, ())))
            )
        if not any(change.edits for change in changes):
            continue
        if code in shared:
            raise Refusal(
                f"The net prices of “{contract.label}” are the list “{lists[code]}”, which is used elsewhere "
                "too. Change them in that list."
            )
        planned.append((lists.get(code) or models.PriceList(code=code), changes))
    return planned
