import json

import pytest

from tests.admin.grid.opened import Opened
from tests.shop import load, offers, one_list


@pytest.fixture(autouse=True)
def costed(db):
    one_list("1:0.10", "1000:0.085", product={"price_per": 100})
    load(
        settings={"cost_list": "costs", "min_margin": "10"},
        rates=[{"base": "EUR", "currency": "USD", "rate": "1.25"}],
        price_lists=[{"code": "costs", "offers": offers("1:0.064", currency="EUR")}],
    )


def said(cell):
    return [cell["margin"][name] for name in ("shown", "cost", "warning")]


def test_each_price_has_its_margin_on_the_converted_cost_as_it_is_typed(admin_client):
    grid = Opened(admin_client)
    assert list(map(said, grid.lines[0]["offers"].values())) == [
        ["20.0%", "$8.00 per 100", ""],
        ["5.9%", "$8.00 per 100", "under 10%"],
    ]
    assert said(grid.check({"0:1000": "7.50"})["cells"]["0:1000"]) == ["−6.7%", "$8.00 per 100", "under cost"]


def test_without_the_permission_no_margin_is_sent(client, make_staff):
    client.force_login(make_staff("seller", "pricing.view_offer", "pricing.change_offer"))
    grid = Opened(client)
    assert not grid.data["hasMargins"]
    assert '"margin"' not in json.dumps([grid.data, grid.check({"0:1000": "7.50"})])


def test_the_cost_list_has_no_margins_of_its_own(admin_client):
    load(settings={"cost_list": "l"})
    assert not Opened(admin_client).data["hasMargins"]
