"""Whom a drafted promotion misses, and why, found by pricing all its shoppers with and without it."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import datetime
from enum import Enum
from typing import NamedTuple

from pricing import models
from pricing.engine.health.price_groups import PriceGroup
from pricing.engine.health.roster import Mask, mask_of
from pricing.engine.health.table_checks import paired
from pricing.engine.terms import NetPrices
from pricing.models import Section
from pricing.services.changes.applying import Progress
from pricing.services.data.versions import CURRENT, DraftedShop
from pricing.services.errors import some
from pricing.services.health.reach import Reach
from pricing.services.health.survey import Survey, SurveyedProduct, side_by_side, surveys
from pricing.services.promotions.terms import Promotion
from pricing.services.reports.shopper_names import ShopperNames


class Miss(Enum):
    """Why a promotion does not lower some shoppers' price. Each value is a sentence about them."""

    RAISED = "It raises the price of {products} for {shoppers}, because of how their contract's rule works."
    FALLBACK = "It does not reach {shoppers}: their own lists for all stores have the fallback off."
    RULE = (
        "It does not reach {shoppers} for {products}: the contract's rule takes the price straight from "
        "a list, and not from the combined price list."
    )
    NET_PRICE = "It does not lower {products} for {shoppers}: their net price is final."
    AS_LOW = (
        "It does not lower {products} for {shoppers}: their lists are already as cheap, "
        "or their rule sets a floor."
    )
    CURRENCY = "It does not lower {products} for {shoppers} in every currency that their store sells in."


class Outcome(NamedTuple):
    lowers_prices: bool
    notes: list[str]
    """Whom and what it misses, in sentences."""


def judge_promotion(
    promotion: Promotion, draft: models.ChangeSet, *, now: datetime, progress: Progress | None = None
) -> Outcome:
    """What `draft` does for the shoppers whom `promotion` is for."""
    before, after = surveys([CURRENT, DraftedShop(draft)], at=now)
    new_lists = draft.object_changes.filter(section=Section.PRICE_LISTS).values_list("key_after", flat=True)
    judge = _Judge(promotion, after, set(filter(None, new_lists)))
    reach = Reach(skus=frozenset(promotion.products().values_list("sku", flat=True)))
    for old, new in side_by_side([before, after], reach, progress):
        if old and new:
            judge.compare(old, new)
    return Outcome(judge.lowers_prices, list(judge.notes()))


class _Judge:
    """Gathers, a product at a time, the shoppers whose price a promotion leaves, by cause."""

    def __init__(self, promotion: Promotion, survey: Survey, lists: set[str]) -> None:
        self.survey, self.lists, self.span = survey, lists, promotion.span(survey.at)
        prices, roster = survey.prices, survey.roster
        if promotion.audiences:
            wanted = prices.shoppers(promotion.audiences)
        else:
            wanted = sum(prices.in_store[code] for code in promotion.stores) or prices.everyone
        self.wanted = wanted & roster.unnamed & roster.during(self.span)
        self.assigned = mask_of(
            number
            for number, context in prices.contexts.items()
            if any(each.price_list in lists for each in context.promotions)
        )
        self.net_lists = {each.net_prices for each in survey.shop.contracts.values() if each.net_prices}
        self.lowers_prices = False
        self.unpriced: list[str] = []
        self.missed: dict[Miss, dict[Mask, list[str]]] = {miss: defaultdict(list) for miss in Miss}
        """For each cause, the SKUs by the shoppers who miss them."""

    def compare(self, old: SurveyedProduct, new: SurveyedProduct) -> None:
        lowered, missed = 0, dict.fromkeys(Miss, 0)
        for group in new.groups:
            for rival in old.groups if group.members & self.wanted else ():
                members = group.members & rival.members & self.wanted
                if not members or rival.channel != group.channel:
                    continue
                moves = set(self._moves(rival, group, members))
                if -1 in moves:
                    lowered |= members
                if 1 in moves:
                    missed[Miss.RAISED] |= members
                if moves == {0}:
                    missed[self._cause(group, members)] |= members & self.assigned
                    missed[Miss.FALLBACK] |= members & ~self.assigned
        missed[Miss.CURRENCY] = missed[Miss.AS_LOW] & lowered
        missed[Miss.AS_LOW] &= ~lowered
        self.lowers_prices |= bool(lowered)
        if not (lowered or any(missed.values()) or new.has_variants):
            self.unpriced.append(new.item.sku)
        for miss, members in missed.items():
            if members:
                self.missed[miss][members].append(new.item.sku)

    def notes(self) -> Iterator[str]:
        for miss, by_shoppers in self.missed.items():
            everyone = 0
            for members in by_shoppers:
                everyone |= members
            if not everyone:
                continue
            products = some(sorted(sku for skus in by_shoppers.values() for sku in skus))
            if len(by_shoppers) > 1:
                products = f"some of {products}"
            yield miss.value.format(products=products, shoppers=self._named(everyone))
        if self.unpriced:
            yield f"It does nothing for {some(sorted(self.unpriced))}: there is no price to lower."

    def _moves(self, old: PriceGroup, new: PriceGroup, members: Mask) -> Iterator[int]:
        """For each tier that has a price, at each time: −1 if it falls, 1 if it rises, 0 if it stays."""
        periods = self.survey.roster.periods(members, self.span)
        for period in (part for each in periods for part in each.split([*old.moments, *new.moments])):
            for sales_unit in new.prices.item.sales_units:
                tables = (group.table(sales_unit, period.some_moment) for group in (old, new))
                for _, _, (was, price) in paired(*tables):
                    if was is not None and price is not None:
                        yield (price > was) - (price < was)

    def _cause(self, group: PriceGroup, members: Mask) -> Miss:
        """Why a price stays, going by how it is worked out when the promotion first applies."""
        if group.recipe.lists.isdisjoint(self.lists) and group.recipe.lists.isdisjoint(self.net_lists):
            return Miss.RULE
        at = min(period.some_moment for period in self.survey.roster.periods(members, self.span))
        pricer = group.pricer(group.prices.item.sales_units[0], at)
        if any(isinstance(part.value.term, NetPrices) for tier in pricer.table for part in tier.parts):
            return Miss.NET_PRICE
        return Miss.RULE if self.lists.isdisjoint(pricer.lookup.consulted) else Miss.AS_LOW

    def _named(self, members: Mask) -> str:
        """“guests, Acme and 12 more in Outlet”. The stores are named unless they are all that it is for."""
        roster, stores = self.survey.roster, self.survey.prices.clientele.stores
        in_store = self.survey.prices.in_store
        own = [code for code, mask in in_store.items() if mask & members]
        audiences = roster.audiences(members)
        is_everyone = len(audiences) > 1 and members == self.wanted & sum(in_store[code] for code in own)
        named = "anyone" if is_everyone else ShopperNames([audiences]).some(audiences)
        if len(own) == sum(bool(mask & self.wanted) for mask in in_store.values()):
            return named
        return f"{named} in {some([stores[code].name for code in own])}"
