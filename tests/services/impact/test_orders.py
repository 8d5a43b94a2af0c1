from decimal import Decimal

import pytest

from catalog.models import Product
from contracts.dates import read_moment
from contracts.models import Account, Customer
from pricing.models import OrderLine
from pricing.services.impact import orders
from tests.drafts import draft_of
from tests.services.impact.drafts import drafted, effect_of
from tests.shop import load, offers

pytestmark = pytest.mark.usefixtures("shop")


def order(number, account, *lines, **fields):
    for sku, quantity in lines:
        OrderLine.objects.create(
            order=number,
            account=Account.objects.filter(code=account).first(),
            product=Product.objects.get(sku=sku),
            quantity=quantity,
            **fields,
        )


def figures(rows):
    return {row.name: (row.lines, row.before.revenue, row.after.revenue, row.after.cost) for row in rows}


@pytest.mark.parametrize("at_once", [1, 100])
def test_revenue_and_margin_in_all_and_by_account_and_category(monkeypatch, at_once):
    monkeypatch.setattr(orders, "LINES_AT_ONCE", at_once)
    load(
        categories=[{"code": "tools", "name": "Tools"}],
        products=[{"sku": "Q", "category": "tools"}, {"sku": "UNPRICED"}],
        price_lists=[{"code": "l", "offers": offers("1:10", "10:8") + offers("1:50", sku="Q")}],
    )
    order("1", "acme", ("P", 10), ("Q", 1))
    order("2", "plain", ("P", 2), ("UNPRICED", 1))
    order("", None, ("Q", 2))
    effect = effect_of(draft_of(offers("1:11", "10:9")))
    [total] = effect.summary.orders.totals
    assert figures([total]) == {"USD": (4, 360, 372, 48)}
    assert (total.before.margin, total.after.margin, total.profit_change) == (76, Decimal("77.4"), 12)
    assert figures(effect.rows("accounts")) == {
        "acme": (2, 240, 250, 40),
        "plain": (1, 20, 22, 8),
        "No account": (1, 100, 100, None),
    }
    assert figures(effect.rows("categories")) == {
        "No category": (2, 200, 212, 48),
        "Tools": (2, 160, 160, None),
    }
    assert effect.summary.orders.lines_unpriced == 1


def test_an_order_is_one_cart_whose_lines_pool():
    order("1", "plain", ("P", 6), ("P", 6))
    order("", "plain", ("P", 6), ("P", 6))
    summary = effect_of(drafted(stores=[{"code": "us", "pooling": "product"}])).summary
    assert figures(summary.orders.totals) == {"USD": (4, 240, 216, 96)}


def test_orders_are_priced_when_the_change_takes_effect_in_their_own_currency_and_for_their_customer():
    load(
        rates=[{"base": "USD", "currency": "EUR", "rate": "0.5"}],
        customers=[{"username": "buyer", "account": "acme"}],
    )
    order("1", None, ("P", 1), currency="EUR")
    order("2", None, ("P", 1), customer=Customer.objects.get())
    later = read_moment("2090-03-01")
    summary = effect_of(draft_of(offers("1:12", "10:8"), effective=later)).summary
    assert summary.orders.at == later
    assert figures(summary.orders.totals) == {"EUR": (1, 5, 6, 2), "USD": (1, 20, 22, 4)}


def test_a_line_that_loses_its_price_is_counted_apart():
    order("1", "plain", ("P", 7), ("P", 1))
    found = effect_of(draft_of(offers("1-4:10", "10:8"))).summary.orders
    assert (found.lines_losing, figures(found.totals)) == (1, {"USD": (1, 10, 10, 4)})
