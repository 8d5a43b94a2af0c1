import pytest
from django.test import Client

from tests.shop import load, offers, one_list

EDITOR = ("pricing.view_changeset", "pricing.view_offer", "pricing.change_offer", "pricing.view_orderline")


@pytest.fixture(autouse=True)
def shop(db):
    """P sells for 169, or 160 from 10 on, and costs 123.45."""
    one_list("1:169", "10:160")
    load(price_lists=[{"code": "costs", "offers": offers("1:123.45")}], settings={"cost_list": "costs"})


@pytest.fixture
def editor(client, make_staff):
    client.force_login(make_staff("editor", *EDITOR, "pricing.view_cost"))
    return client


@pytest.fixture
def without_costs(make_staff):
    client = Client()
    client.force_login(make_staff("without-costs", *EDITOR))
    return client
