from datetime import UTC, datetime
from decimal import Decimal
from itertools import product

import pytest

from pricing.engine.offers import Offer
from pricing.engine.scopes import Purchase, Scope, scopes_reaching

JUNE, JULY = (datetime(2030, month, 1, tzinfo=UTC) for month in (6, 7))
PURCHASE = Purchase("USD", "each", "US", {"", "group:trade"}, JUNE, Decimal(1500))


@pytest.mark.parametrize(
    ("fields", "reason"),
    [
        ({}, None),
        ({"market": "US", "audience": "group:trade", "valid_from": JUNE, "valid_until": JULY}, None),
        ({"currency": "EUR", "unit": "kg"}, "It is in another currency."),
        ({"unit": "kg"}, "It is in another unit."),
        ({"market": "CA"}, "It is for another market."),
        ({"audience": "account:acme"}, "It is for other shoppers."),
        ({"valid_from": JULY}, "It has not started yet."),
        ({"valid_until": JUNE}, "It has ended."),
        ({"max_quantity": Decimal(1499)}, "It does not cover 1,500."),
    ],
)
def test_a_purchase_says_why_an_offer_does_not_apply(fields, reason):
    offer = Offer(Decimal(7), **fields)
    assert PURCHASE.mismatch(offer) == reason
    assert Purchase().mismatch(offer) is None


def test_a_shopper_in_no_market_gets_no_markets_offers():
    assert Purchase(market="").mismatch(Offer(Decimal(7), market="US")) == "It is for another market."


def test_the_scopes_reaching_one_are_those_whose_offers_apply_to_it():
    values = product(["USD", "EUR"], ["each", "kg"], ["", "US", "CA"], ["", "group:a", "group:b"])
    scopes = [Scope(*fields) for fields in values]
    offers = [Offer(Decimal(7), **scope._asdict()) for scope in scopes]
    for scope in scopes:
        assert list(scopes_reaching(scope)) == [Scope.of(each) for each in scope.purchase.applicable(offers)]
