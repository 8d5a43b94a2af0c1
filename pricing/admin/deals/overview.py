"""Deals in brief, for the dashboard and for the pages of accounts, groups and contracts."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Any, NamedTuple

from django.contrib.auth.models import User
from django.db.models import Count, F, OuterRef, Q, QuerySet, Subquery
from django.utils import timezone

from catalog.numbers import counted
from contracts.admin.contracts import contract_state
from contracts.audiences import ACCOUNT, GROUP, Audience
from contracts.models import Account, Contract, Customer, CustomerGroup
from pricing import models
from pricing.admin.pages import Link, link, may_see, record_link
from pricing.services.data.codes import find_names, with_codes
from pricing.services.data.entries import ContractEntry
from pricing.services.data.objects import CONTRACTS
from pricing.services.data.offer_table import read_offers
from pricing.services.data.products import load_items
from pricing.services.deals.opening import entitling
from pricing.services.deals.renewal import ENDING_DAYS, to_renew, waiting_renewals, with_renewed
from pricing.services.sight import may_open

MAY_SEE = ("contracts.view_contract", "pricing.view_offer")
MAY_CHANGE = (*MAY_SEE, "contracts.change_contract", "pricing.change_offer", "pricing.add_pricelist")
MAY_MAKE = (*MAY_CHANGE, "contracts.add_contract")
"""The permissions that it takes to see a deal's page, to save it, and to make or renew a deal."""

PARTIES, DEALS, BUYERS, TERMS = 3, 8, 10, 20
"""The most of each that is shown."""


class Parties(NamedTuple):
    """The first accounts and groups that a contract is for, and how many more there are."""

    first: list[Link]
    more: int


@dataclass
class DealSummary:
    """A contract, with how it stands and whether it can be renewed."""

    pk: int
    contract: ContractEntry
    state: str
    time_left: str
    """Such as “in 12 days”, if it ends soon."""
    party_names: str
    net_count: int
    is_renewed: bool
    renewal_waits: bool
    may_renew: bool

    @property
    def has_page(self) -> bool:
        """Whether the deal page says more about it than the contract's own, which has its rules."""
        return bool(self.contract.discounts or self.contract.net_prices)


def parties(contract: ContractEntry, user: User) -> Parties:
    records = [
        *with_codes(ACCOUNT, contract.accounts)[:PARTIES],
        *with_codes(GROUP, contract.groups)[:PARTIES],
    ]
    links = [Link(str(each), record_link(each) if may_see(user, type(each)) else "") for each in records]
    return Parties(links[:PARTIES], len(contract.audiences) - len(links[:PARTIES]))


def home_of(contracts: Sequence[ContractEntry], user: User) -> str:
    """The page to go to once these are saved: that of their one account or group, or else the contracts."""
    if len({audience for each in contracts for audience in each.audiences}) == 1:
        for party in parties(contracts[0], user).first:
            if party.url:
                return party.url
    return link("admin:contracts_contract_changelist")


def summaries(
    contracts: QuerySet[Contract], user: User, *, now: datetime, most: int = DEALS
) -> list[DealSummary]:
    """The first of `contracts`, in their order."""
    offers = models.Offer.objects.filter(price_list=OuterRef("net_prices")).order_by()
    net_count = Subquery(offers.values("price_list").annotate(count=Count("pk")).values("count"))
    rows: list[Any] = list(with_renewed(contracts).annotate(net_count=net_count)[:most])
    entries, waiting = CONTRACTS.by_id([row.pk for row in rows]), waiting_renewals() if rows else {}
    named = {pk: sorted(map(Audience.parse, entry.audiences)) for pk, entry in entries.items()}
    names = find_names(audience for own in named.values() for audience in own[:PARTIES])

    def party_names(own: list[Audience]) -> str:
        more = f" and {len(own) - PARTIES:,} more" if own[PARTIES:] else ""
        return ", ".join(names[kind].get(code, code) for kind, code in own[:PARTIES]) + more

    return [
        DealSummary(
            row.pk,
            entries[row.pk],
            contract_state(row, now),
            _time_left(row.valid_until, now),
            party_names(named[row.pk]),
            row.net_count or 0,
            row.is_renewed,
            row.code in waiting,
            bool(row.active and row.valid_until and named[row.pk] and user.has_perms(MAY_MAKE)),
        )
        for row in rows
    ]


def ending_deals(user: User, now: datetime) -> dict[str, Any] | None:
    """For the dashboard, the contracts that end soon and have not been renewed."""
    if not user.has_perm("contracts.view_contract"):
        return None
    ending = to_renew(Contract.objects.order_by("valid_until", "code"), now=now)
    first = summaries(ending, user, now=now)
    return {
        "days": ENDING_DAYS,
        "first": first,
        "count": ending.count() if len(first) == DEALS else len(first),
        "url": link("admin:contracts_contract_changelist", ends="renew"),
    }


def party_overview(record: Account | CustomerGroup, user: User) -> dict[str, Any]:
    """For the page of an account or a group: those of its deals and buyers that `user` may see."""
    is_account, now = isinstance(record, Account), timezone.now()
    audience = Audience(ACCOUNT if is_account else GROUP, record.code)
    overview: dict[str, Any] = {"audience": str(audience), "is_account": is_account}
    if user.has_perm("contracts.view_contract"):
        contracts = Contract.objects.filter(entitling(audience))
        is_over = Q(active=False) | Q(valid_until__isnull=False, valid_until__lte=now)
        in_order = contracts.alias(is_over=is_over).order_by(
            "is_over", F("valid_until").desc(nulls_first=True)
        )
        deals = summaries(in_order, user, now=now)
        field = "accounts" if is_account else "groups"
        overview |= {
            "deals": sorted(deals, key=lambda each: each.state != "Running"),
            "all_deals": len(deals) == DEALS and _list_of(Contract, field, record),
            "may_open": user.has_perms(MAY_SEE),
            "may_make": user.has_perms(MAY_MAKE),
            "awaiting": _awaiting(audience, user) if user.has_perm("pricing.view_changeset") else [],
        }
    if may_see(user, Customer):
        own = (
            Q(account__group=record) | Q(group=record, account__group=None)
            if not is_account
            else Q(account=record)
        )
        buyers = Customer.objects.filter(own)
        overview["buyers"] = {"first": list(buyers[:BUYERS]), "more": max(buyers.count() - BUYERS, 0)}
        overview["buyers"]["url"] = _list_of(Customer, "account", record) if is_account else ""
    return overview


def terms_overview(contract: Contract, user: User) -> dict[str, Any]:
    """For a contract's own page: its first discounts and net prices, and what renews it."""
    discounts = list(contract.discounts.select_related("product", "category")[: TERMS + 1])
    renewals = list(contract.renewals.filter(active=True))
    overview = {
        "discounts": discounts[:TERMS],
        "more_discounts": len(discounts) > TERMS,
        "renewals": renewals,
        "may_renew": contract.active and contract.valid_until and not renewals and user.has_perms(MAY_MAKE),
        "may_open": user.has_perms(MAY_SEE),
        "may_change": user.has_perms(MAY_CHANGE),
    }
    if contract.net_prices_id and user.has_perm("pricing.view_offer"):
        listed = models.Offer.objects.filter(price_list=contract.net_prices_id)
        first = listed.order_by("product__sku", "min_quantity", "pk")[: TERMS + 1]
        offers = list(read_offers(first, "product__sku"))
        items = load_items(sku for _, (sku,) in offers)
        overview["net_prices"] = [(items[sku], offer) for offer, (sku,) in offers[:TERMS]]
        overview["more_net_prices"] = len(offers) > TERMS
    return overview


def _list_of(model: type[Contract | Customer], field: str, record: Account | CustomerGroup) -> str:
    return link(f"admin:contracts_{model._meta.model_name}_changelist", **{f"{field}__id__exact": record.pk})


def _awaiting(audience: Audience, user: User) -> list[models.ObjectChange]:
    """The changes that await approval to contracts that are, or would be, for an account or a group."""
    pending = models.ObjectChange.objects.filter(
        section=CONTRACTS.section, change_set__status=models.ChangeSet.Status.PENDING, key_after__isnull=False
    )
    field = "accounts" if audience.kind == ACCOUNT else "groups"
    own = (each for each in pending.select_related("change_set") if audience.code in each.after[field])
    return [each for each in own if may_open(each.change_set, user)][:DEALS]


def _time_left(end: datetime | None, now: datetime) -> str:
    if end is None or end <= now:
        return ""
    days = (timezone.localdate(end - timedelta(microseconds=1)) - timezone.localdate(now)).days
    return "" if days > ENDING_DAYS else f"in {counted(days, 'day')}" if days else "today"
