"""Which rule a contract has in force when, and from which contract it is inherited."""

from collections import defaultdict
from dataclasses import replace
from datetime import datetime
from typing import NamedTuple

from contracts.audiences import Audience
from contracts.models import Account, CustomerGroup
from pricing.engine import shop
from pricing.engine.contracts import Contract, RulePeriod, has_only_terms, rule_periods
from pricing.services.data.shop import load_shop
from pricing.services.data.shoppers import Shoppers


class Timeline(NamedTuple):
    """The periods of a contract, each with the rule that is then in force."""

    stores: list[shop.Store]
    """Those in which it inherits from this `lineage`. Empty if the store makes no difference."""
    lineage: list[Contract]
    periods: list[RulePeriod]
    is_default: bool
    """Whether it is the default contract of those stores, rather than one that goes on into theirs."""


class ContractOverview(NamedTuple):
    """What a contract's page shows of its rules."""

    timelines: list[Timeline]
    rule_names: dict[str, str]
    preview: dict[str, str | None] | None
    """The `store`, `audience` and `contract` of a shopper who is priced by it, if there is one."""


def contract_overview(code: str, *, at: datetime) -> ContractOverview:
    """The timelines of the contract with this code. An inactive one is shown as if it were active."""
    stores = list(Shoppers().stores.values())
    default_in = [store for store in stores if code in store.default_contracts[:1]]
    places = default_in or stores or [shop.Store()]
    found = load_shop([shop.Shopper(store, at, store.currency, contract=code) for store in places])
    contract = found.contracts[code]
    if not default_in:
        by_store = has_only_terms(found.lineage(code, shop.Store()))
        places = [each for each in stores if by_store and contract.store in (None, each.code)]
    alike: dict[tuple[Contract, ...], list[shop.Store]] = defaultdict(list)
    for store in places or [shop.Store()]:
        alike[tuple(found.lineage(code, store)[1:])] += [store] if places else []
    timelines = []
    for inherited, own in alike.items():
        lineage = [replace(contract, active=True), *inherited]
        timelines.append(Timeline(own, lineage, rule_periods(lineage, contract.period), bool(default_in)))
    names = {each: rule.name or each for each, rule in found.rules.items()}
    preview = {"store": default_in[0].code} if default_in else _entitled_shopper(contract, stores)
    return ContractOverview(timelines, names, preview)


def _entitled_shopper(contract: Contract, stores: list[shop.Store]) -> dict[str, str | None] | None:
    for kind, model in (("account", Account), ("group", CustomerGroup)):
        if first := model.objects.filter(contracts__code=contract.code).first():
            store = contract.store or next((each.code for each in stores), None)
            return {"store": store, "audience": str(Audience(kind, first.code)), "contract": contract.code}
    return None
