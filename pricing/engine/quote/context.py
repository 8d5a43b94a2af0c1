"""A shopper in a shop: what holds for every product that they look at."""

from functools import cached_property

from pricing.engine.contracts import Contract, ContractInForce, contract_in_force, has_only_terms
from pricing.engine.conversions import ExchangeRate
from pricing.engine.products import Item
from pricing.engine.rules.steps import GetCombined, ReferenceKind, Rule, all_steps
from pricing.engine.rules.validation import reachable
from pricing.engine.shop import Shop, Shopper


class ShopperContext:
    """A shopper's lists, contracts and exchange rate, worked out once for all their products."""

    def __init__(self, shop: Shop, shopper: Shopper) -> None:
        self.shop = shop
        self.shopper = shopper
        self.assigned_lists = [each for assignment in shop.levels(shopper) for each in assignment.lists]
        self.promotions = [each for each in self.assigned_lists if shop.lists[each.price_list].promotion]
        self.regular_lists = [each for each in self.assigned_lists if each not in self.promotions]
        self._rates: dict[tuple[str, str], ExchangeRate | None] = {}
        self.rate = self.rate_between(shopper.store.currency, shopper.currency)
        self.entitled = [
            self._in_force(own.code) for own in shop.entitled(shopper) if own.runs_at(shopper.at)
        ]
        self.default = next(map(self._in_force, shopper.store.default_contracts), None)
        self.named = self._in_force(named) if (named := shopper.contract or "") in shop.contracts else None

    @property
    def may_use_named_contract(self) -> bool:
        """Whether the contract that the request names, if any, is the store's default or the shopper's."""
        return self.shopper.contract is None or bool(
            self.named and self.named in (self.default, *self.entitled)
        )

    @cached_property
    def has_converting_lists(self) -> bool:
        """Whether some list converts, as a contract's net prices always do."""
        return any(each.convert for each in self.shop.lists.values()) or any(
            each.net_prices for each in self.contracts()
        )

    def rate_between(self, base: str, currency: str) -> ExchangeRate | None:
        """The rate from `base` into another currency at the shopper's moment."""
        if (base, currency) not in self._rates:
            self._rates[base, currency] = self.shop.rate(base, currency, self.shopper.at)
        return self._rates[base, currency]

    def contracts_for(self, item: Item) -> list[ContractInForce] | None:
        """The contracts that may price `item`: empty if all leave it out, None if the shopper has none."""
        if self.named:
            return [self.named] if self.named.includes(item) else []
        if own := [in_force for in_force in self.entitled if in_force.includes(item)]:
            return own
        if self.default:
            return [self.default] if self.default.includes(item) else []
        return None

    def contracts(self) -> list[Contract]:
        """Every contract that may have a say for this shopper, at any time."""
        return [contract for lineage in self._lineages for contract in lineage]

    def rules(self) -> list[Rule]:
        """Every rule that may have a say for this shopper, at any time."""
        rules = self.shop.rules
        return reachable((rules[dated.rule] for each in self.contracts() for dated in each.rules), rules)

    def lists(self) -> set[str]:
        """Every list that may have a say for this shopper, at any time."""
        rules = self.rules()
        codes = {code for rule in rules for kind, code in rule.references if kind == ReferenceKind.LIST}
        codes.update(each.net_prices for each in self.contracts() if each.net_prices)
        if (
            not (self.named or self.default)
            or any(map(has_only_terms, self._lineages))
            or any(isinstance(step, GetCombined) for rule in rules for step in all_steps(rule.steps))
        ):
            codes.update(assigned.price_list for assigned in self.assigned_lists)
        return codes

    def quoted_lists(self) -> set[str]:
        """The lists that a quote reads: those that may have a say, and the store's list prices."""
        return self.lists().union(filter(None, [self.shopper.store.list_prices]))

    @cached_property
    def _lineages(self) -> list[list[Contract]]:
        shopper = self.shopper
        codes = [*(own.code for own in self.shop.entitled(shopper)), *shopper.store.default_contracts]
        return [
            self.shop.lineage(code, shopper.store)
            for code in ([shopper.contract] if shopper.contract else codes)
            if code in self.shop.contracts
        ]

    def _in_force(self, code: str) -> ContractInForce:
        return contract_in_force(self.shop.lineage(code, self.shopper.store), self.shopper.at)
