import pytest
from django.test import Client

from tests.api.calls import user_in
from tests.shop import load, offers
from tests.steps import COMBINED, adjust


@pytest.fixture(autouse=True)
def shop(db):
    """P costs 100 in the list `l`. The account `acme` has the list `own`, and a contract for 5% off."""
    load(
        units=[{"code": "box"}],
        products=[{"sku": "P"}],
        stores=[{"code": "us"}],
        accounts=[{"code": "acme"}, {"code": "spare"}],
        customers=[{"username": "buyer", "account": "acme"}],
        rates=[{"base": "USD", "currency": "EUR", "rate": "0.5"}],
        price_lists=[
            {"code": "l", "offers": offers("1:100")},
            {"code": "own"},
            {"code": "sale", "offers": offers("1:80")},
        ],
        assignments=[{"lists": [{"list": "l"}]}, {"account": "acme", "lists": [{"list": "own"}]}],
        constants=[{"code": "fee", "values": {"EUR": "1", "USD": "2"}}],
        rules=[
            {"code": "off", "name": "Discount", "steps": [COMBINED, adjust("-5")]},
            {"code": "half", "name": "Half price", "steps": [COMBINED, adjust("-50")]},
        ],
        contracts=[{"code": "deal", "accounts": ["acme"], "rules": [{"rule": "off"}]}],
    )


def signed_in_as(role):
    client = Client()
    client.user = user_in(role)
    client.force_login(client.user)
    return client


@pytest.fixture
def editor():
    return signed_in_as("Merchandiser")


@pytest.fixture
def approver():
    return signed_in_as("Approver")


@pytest.fixture
def everything_waits(shop):
    load(settings={"approval": "everything"})
