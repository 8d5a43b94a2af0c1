"""What each row of a deal comes to, in the words that the page's script puts beside it."""

from collections.abc import Iterator
from datetime import datetime
from decimal import Decimal
from typing import Any

from django.contrib.auth.models import User
from django.utils import timezone

from catalog.numbers import grouped, plain
from contracts.audiences import show_audience
from contracts.dates import show_moment, show_period
from contracts.periods import Period
from pricing.admin.deals.forms import DealForm
from pricing.admin.deals.rows import ReadRow
from pricing.engine.margins import is_under, margin, show_margin, unit_cost
from pricing.engine.quote.pricer import LineError
from pricing.engine.terms import ContractDiscount, NetPrices
from pricing.services.costs import may_see_costs
from pricing.services.data.entries import DiscountEntry
from pricing.services.deals.trial import DealTrial, NetPrice, RowTrial
from pricing.services.errors import Refusal, some

Answer = dict[str, Any]
"""A row's `faults` by box, `notes`, what it is `about`, and each result as lines of text."""


def describe_faults(form: DealForm) -> dict[str, Any]:
    """The answer for each row of a posted form, with no prices yet."""
    form.is_valid()
    return {
        "discounts": list(map(_as_read, form.read_discounts)),
        "net_prices": list(map(_as_read, form.read_net_prices)),
    }


def describe(form: DealForm, user: User) -> dict[str, Any]:
    """The answer for each row of both tables, and `notes` on the deal as a whole."""
    answer = describe_faults(form)
    discounts, net_prices = form.read_discounts, form.read_net_prices
    if faults := [
        text
        for name in ("valid_from", "valid_until", "base", "replaces")
        for text in form.errors.get(name, ())
    ]:
        return answer | {"notes": [f"No prices can be shown yet. {' '.join(map(str, faults))}"]}
    opened, now = form.opened, timezone.now()
    store = opened.stores.get(form.deal.contract.store or form.cleaned_data.get("shown_in", ""), opened.store)
    rows = [row.value for row in net_prices if row.value]
    try:
        trial = DealTrial(form.deal, rows, replaced=form.replaced, store=store, now=now)
    except Refusal as refusal:
        return answer | {"notes": [f"No prices can be shown yet. {refusal}"]}
    words = _RowWords(trial, with_margins=may_see_costs(user))
    for discount, own in zip(discounts, answer["discounts"], strict=True):
        if discount.value:
            words.add_discount(own, discount.value)
    for net_price, own in zip(net_prices, answer["net_prices"], strict=True):
        if net_price.value:
            words.add_net_price(own, net_price.value)
    shown_in = f"Prices are those of {store.name}." if len(opened.stores) > 1 else ""
    return answer | {"notes": list(_notes(form, trial, now)), "shown_in": shown_in}


def _as_read(row: ReadRow[Any]) -> Answer:
    return {"faults": row.faults, "notes": list(row.notes)}


def _notes(form: DealForm, trial: DealTrial, now: datetime) -> Iterator[str]:
    contract = form.deal.contract
    if not contract.active:
        yield "This contract is inactive and prices nothing. The prices below are those that it would give."
    if contract.valid_until and contract.valid_until <= now:
        yield f"This deal ended on {show_moment(contract.valid_until, end=True)}."
    if rivals := [f"“{each}” ({show_period(each.period)})" for each in trial.rivals()]:
        yield f"They also have {some(rivals)}. Where two contracts price a product, the lower price counts."


class _RowWords:
    """Fills in the answers of the rows that could be read."""

    def __init__(self, trial: DealTrial, *, with_margins: bool) -> None:
        self.trial, self.with_margins = trial, with_margins

    def add_discount(self, answer: Answer, discount: DiscountEntry) -> None:
        if not self._runs(answer, discount.period):
            return
        if (tried := self.trial.of_discount(discount)) is None:
            answer["notes"].append("There is no product here yet.")
            return
        item = tried.pricer.item
        self._add(answer, tried, item.name if discount.sku else f"For example {item.sku}: {item.name}")

    def add_net_price(self, answer: Answer, row: NetPrice) -> None:
        item, offer = row
        basis = item.price_basis(offer.unit)
        details = [
            item.name,
            basis.label and f"price {basis.label}",
            any(offer.period) and show_period(offer.period),
            offer.market and f"in market {offer.market}",
            offer.audience and f"for {show_audience(offer.audience)}",
            offer.precedence and f"precedence {offer.precedence}",
        ]
        answer["about"] = about = ", ".join(str(each) for each in details if each)
        if self._runs(answer, offer.period) and (tried := self.trial.of_net_price(row)):
            self._add(answer, tried, about)
            if dearer := self.trial.first_dearer(row, tried):
                quantity, usual = dearer
                where = "" if quantity == tried.quantity else f" for {grouped(quantity)}"
                shown = basis.show(usual, offer.currency)
                answer["notes"].append(f"Without this deal they would pay less: {shown}{where}.")
            elif tried.before_terms and 2 * offer.price < tried.before_terms:
                per = f" Is it the price {basis.label}?" if basis.label else ""
                answer["notes"].append(f"This is less than half the usual price.{per}")

    def _runs(self, answer: Answer, period: Period) -> bool:
        if self.trial.contract.period.shared_with(period):
            return True
        answer["notes"].append("Its dates are outside the deal's, so it never counts.")
        return False

    def _add(self, answer: Answer, tried: RowTrial, about: str) -> None:
        pricer, quantity, price, before_terms, without_deal, decides = tried
        basis = pricer.item.price_basis(pricer.sales_unit.code)

        def money(amount: Decimal | None) -> str:
            return "No price" if amount is None else basis.show(amount, pricer.currency)

        listed = pricer.list_price(quantity)
        list_price = before_terms if listed is None else listed
        unit = "" if pricer.sales_unit.code == "each" or basis.label else pricer.sales_unit.code
        is_off_another = decides and isinstance(price.term, ContractDiscount) and before_terms != list_price
        asides = [
            unit and f"per {unit}",
            f"from {grouped(quantity)}" if quantity > pricer.sales_unit.first else "",
            f"discounted from {money(before_terms)}" if is_off_another else "",
            f"{money(without_deal)} without this deal"
            if without_deal not in (None, before_terms, price.amount)
            else "",
        ]
        answer |= {
            "about": about,
            "list_price": [money(list_price)],
            "price": [money(price.amount), *filter(None, asides)],
        }
        if not decides:
            answer["notes"].append(self._overruled(tried))
        if self.with_margins and price.amount is not None:
            self._add_margin(answer, tried)

    def _add_margin(self, answer: Answer, tried: RowTrial) -> None:
        amount, least = tried.price.amount, tried.pricer.context.shop.min_margin
        cost = unit_cost(tried.pricer, tried.quantity)
        answer["margin"] = [show_margin(margin(amount, cost), least), "No cost" if cost is None else ""]
        if is_under(amount, cost, Decimal(0)):
            answer["notes"].append("This is under cost.")
        elif least is not None and is_under(amount, cost, least):
            answer["notes"].append(f"This is under the minimum margin of {plain(least)}%.")

    def _overruled(self, tried: RowTrial) -> str:
        """Why the price that is shown does not come from the row."""
        sku, price, own = tried.pricer.item.sku, tried.price, self.trial.contract.code
        contracts = tried.pricer.context.shop.contracts
        if price.error == LineError.NOT_IN_CONTRACT or all(
            each.contract.code != own for each in tried.pricer.contracts or ()
        ):
            return f"The contract's catalog filter leaves {sku} out."
        if price.amount is None:
            return f"{sku} has no price at this quantity. {price.reason}"
        if price.contract != own:
            return (
                f"For {sku}, “{contracts[price.contract or '']}” gives this price, and the lower one counts."
            )
        whose = f" of “{contracts[price.term.contract]}”" if price.term and price.term.contract != own else ""
        if isinstance(price.term, ContractDiscount):
            return f"For {sku}, the discount of {plain(price.term.discount.percent)}%{whose} counts instead."
        if isinstance(price.term, NetPrices):
            return f"For {sku}, a net price{whose} counts instead."
        return f"This row does not give the price of {sku} here."
