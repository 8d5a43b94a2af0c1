"""Finding the contract that each term of a file belongs to, or making one up."""

from collections import defaultdict
from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

from django.db.models import Q
from django.utils import timezone

from catalog.file_problems import quoted
from contracts.audiences import ACCOUNT, GROUP, Audience, show_audience
from contracts.models import Contract
from contracts.periods import ALWAYS, Period
from pricing.imports.deals.rows import GivenTerm, Party, TermLog
from pricing.services.data.database import among
from pricing.services.data.entries import ContractEntry
from pricing.services.data.objects import CONTRACTS
from pricing.services.deals.drafting import FreeCodes, new_contracts
from pricing.services.errors import some


class GivenDeal(NamedTuple):
    """The terms that a file has for one contract."""

    contract: ContractEntry
    """With the file's dates, and the terms that it has so far."""
    stored: ContractEntry | None
    terms: list[GivenTerm]


def find_deals(terms: Sequence[GivenTerm], log: TermLog) -> list[GivenDeal]:
    """The terms under their contracts."""
    by_party = defaultdict(list)
    for each in terms:
        by_party[each.party].append(each)
    return _DealFinder(_contracts_of(set(by_party)), log).deals(by_party)


class _DealFinder:
    def __init__(self, stored: dict[str, ContractEntry], log: TermLog) -> None:
        self.stored, self.log, self.now = stored, log, timezone.now()
        self.own_deals: dict[str, list[ContractEntry]] = defaultdict(list)
        """By audience, the active contracts that are for it alone."""
        for contract in stored.values():
            if contract.active and len(contract.audiences) == 1:
                self.own_deals[min(contract.audiences)].append(contract)
        self.found: dict[str, GivenDeal] = {}

    def deals(self, by_party: dict[Party, list[GivenTerm]]) -> list[GivenDeal]:
        with_no_deal: dict[Period, dict[Audience, list[GivenTerm]]] = defaultdict(dict)
        for party, terms in by_party.items():
            if contract := self._named(terms[0]) if party.contract else self._own_deal(terms[0]):
                self._add(contract, terms)
            elif party.audience:
                with_no_deal[party.period][party.audience] = terms
        for period, by_audience in with_no_deal.items():
            contracts = new_contracts(list(by_audience), period)
            for contract, terms in zip(contracts, by_audience.values(), strict=True):
                while contract.code in self.found:
                    contract.code = self._free_codes.take(contract.code, "2")
                self._add(contract, terms)
        for contract, stored, terms in self.found.values():
            if not (stored or contract.audiences):
                fault = f"There is no contract {quoted(contract.code)}. To make it, name an account or group."
                self.log.error(terms[0], fault, "contract")
        return [each._replace(contract=self._with_dates(each)) for each in self.found.values()]

    def _add(self, contract: ContractEntry, terms: list[GivenTerm]) -> None:
        deal = self.found.setdefault(contract.code, GivenDeal(contract, self.stored.get(contract.code), []))
        deal.terms.extend(terms)

    @cached_property
    def _free_codes(self) -> FreeCodes:
        return FreeCodes(CONTRACTS)

    def _named(self, given: GivenTerm) -> ContractEntry:
        """The contract that a row names. A new one is for all the accounts and groups of its rows."""
        code, audience, _ = given.party
        if stored := self.stored.get(code):
            if audience and str(audience) not in stored.audiences:
                whom = show_audience(str(audience))
                fault = f"This contract is not for the {whom}. Leave it blank for their own deal."
                self.log.error(given, fault, "contract")
            return stored
        so_far = self.found.get(code)
        contract = so_far.contract if so_far else ContractEntry.unchecked(code=code, name=code)
        if audience and str(audience) not in contract.audiences:
            (contract.accounts if audience.kind == ACCOUNT else contract.groups).append(audience.code)
        return contract

    def _own_deal(self, given: GivenTerm) -> ContractEntry | None:
        """Of a party's own deals, the one with the row's dates or, with none, the running or coming one."""
        own, period = self.own_deals[str(given.party.audience)], given.party.period
        if period == ALWAYS:
            not_over = [each for each in own if each.period.shared_with(Period(self.now))]
            fitting = [each for each in not_over if each.period.covers(self.now)] or not_over
        else:
            fitting = [each for each in own if _filled_in(period, each.period) == each.period]
            beside = some([quoted(each.label) for each in own if each.period.shared_with(period)])
            if beside and not fitting:
                note = f"These dates make a new deal beside {beside}. While both run, the lower price wins."
                self.log.warn(given, "new deals", note)
        if fitting[1:]:
            codes = some([quoted(each.code) for each in fitting])
            fault = f"This could be for any of the deals {codes}. Name one in a column “Contract”."
            self.log.error(given, fault, "")
        return next(iter(fitting), None)

    def _with_dates(self, deal: GivenDeal) -> ContractEntry:
        """The contract with the dates that its rows give, which must agree."""
        period = ALWAYS
        for each in deal.terms:
            if _filled_in(each.party.period, period) != _filled_in(period, each.party.period):
                self.log.error(each, "Another row gives this deal other dates.", "")
                break
            period = _filled_in(period, each.party.period)
        period = _filled_in(period, deal.contract.period)
        if period.is_empty:
            self.log.error(deal.terms[0], "The deal’s end must come after its start.", "")
        return deal.contract.model_copy(update={"valid_from": period.start, "valid_until": period.end})


def _contracts_of(parties: set[Party]) -> dict[str, ContractEntry]:
    """The contracts that `parties` name, and those of the accounts and groups that come with none."""
    audiences = [each.audience for each in parties if each.audience and not each.contract]
    where = Q(code__in=among(each.contract for each in parties))
    for kind, field in ((ACCOUNT, "accounts"), (GROUP, "groups")):
        codes = among(code for own, code in audiences if own == kind)
        where |= Q(pk__in=Contract.objects.filter(**{f"{field}__code__in": codes}))
    return {entry.code: entry for entry in CONTRACTS.read(where).values()}


def _filled_in(period: Period, other: Period) -> Period:
    """`period`, with the ends of `other` where it has none."""
    return Period(period.start or other.start, period.end or other.end)
