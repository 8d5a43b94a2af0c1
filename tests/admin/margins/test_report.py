import csv
import io
from decimal import Decimal

import pytest
from django.utils import timezone

from pricing.engine.margins import is_under, unit_cost
from pricing.models import Job, MarginReport, MarginRow, PricingSettings
from pricing.services.data.price_books import load_price_books
from pricing.services.data.shoppers import Shoppers
from pricing.services.health import low_margins
from pricing.services.jobs.running import perform
from tests.shop import load, offers
from tests.wholesaler import ACCOUNTS, load_wholesaler

URL = "/admin/pricing/margins/"
UNDER_TEN = [
    ("SAW", "5 or more", "70", "−14.3%", [("group Trade and Member", "US")]),
    ("SAW", "10 or more", "79.2", "−1.0%", [("Dealer", "US")]),
    ("SAW", "1–9", "88", "9.1%", [("Dealer", "US")]),
    ("SAW", "10 or more", "88.2", "9.3%", [("Direct", "US")]),
]


@pytest.fixture(autouse=True)
def wholesaler(db):
    load_wholesaler()


def found(page):
    return [
        (each.row.product.sku, each.quantities, each.row.price, each.margin, each.shoppers)
        for each in page.context["rows"]
    ]


def make(client, under="10%", **more):
    return client.post(URL, {"under": under, **more}, follow=True)


def test_it_starts_from_the_sites_minimum_and_gives_the_lowest_margin_first(admin_client):
    load(settings={"min_margin": "12.5"})
    assert 'value="12.5%"' in admin_client.get(URL).text
    page = make(admin_client)
    assert found(page) == UNDER_TEN
    assert "1 product has a price with no cost</strong>, whose margin is not known: TAPE." in page.text
    assert found(make(admin_client, "0")) == UNDER_TEN[:2]
    assert (MarginReport.objects.count(), MarginRow.objects.count()) == (1, 2)


@pytest.mark.parametrize("under", [0, 12, 20, 45, 100])
def test_it_equals_pricing_each_shopper_by_themselves(admin_user, under):
    now, audiences = timezone.now(), ["", "group:trade", *(f"account:{code}" for code in ACCOUNTS)]
    shoppers = [Shoppers().find(at=now, audience=each) for each in audiences]
    costs = load_price_books(shoppers[:1], ["SAW", "GLUE"], only_list="costs")[0].offers_by_list
    expected = set()
    for audience, book in zip(audiences, load_price_books(shoppers, ["SAW", "GLUE"]), strict=True):
        book.offers_by_list.update(costs)
        for sku in book.items:
            pricer = book.pricer(sku)
            for quantity in map(Decimal, (1, 5, 10)):
                price = pricer.charge(quantity).amount
                if is_under(price, unit_cost(pricer, quantity), Decimal(under)):
                    expected.add((audience, sku, quantity, price))
    reader = low_margins.ReportReader(low_margins.make_report(Decimal(under), at=now, user=admin_user))
    assert expected == {
        (audience, row.product.sku, quantity, Decimal(row.price))
        for row in reader.rows()
        for audience in reader.shoppers(row)["us", "US"]
        for quantity in (1, 5, 10)
        if row.min_quantity <= quantity <= (row.max_quantity or 10)
    }


def test_filters_and_the_export(admin_client):
    make(admin_client)
    assert found(admin_client.get(URL, {"account": "Dealer"})) == UNDER_TEN[1:3]
    assert found(admin_client.get(URL, {"group": "trade", "category": "Tools"})) == UNDER_TEN[:1]
    assert (
        found(admin_client.get(URL, {"account": "closed"}))
        == found(admin_client.get(URL, {"q": "GLUE"}))
        == []
    )
    assert "There is no account “x”" in admin_client.get(URL, {"account": "x", "format": "csv"}).text
    text = b"".join(admin_client.get(URL, {"format": "csv"}).streaming_content).decode("utf-8-sig")
    _, first, *rest = csv.reader(io.StringIO(text))
    assert first == [
        *("SAW", "Panel saw", "-14.3", "70", "80", "USD", "each", "5", "", "", "us"),
        "group:trade; account:member",
    ]
    assert len(rest) == 3


def test_a_later_date_has_its_own_costs_and_a_change_outdates_the_report(admin_client):
    assert "Something has changed" not in make(admin_client).text
    costs = offers("1:5", sku="GLUE") + offers("1:9", sku="GLUE", valid_from="2090-01-01", precedence=1)
    load(price_lists=[{"code": "costs", "offers": costs}])
    assert "Something has changed" in admin_client.get(URL).text
    page = make(admin_client, "0", at="1 Jan 2090")
    assert ("GLUE", "1 or more", "8.8", "−2.3%", [("Dealer", "US")]) in found(page)


def test_what_is_given_away_comes_first(admin_client):
    load(price_lists=[{"code": "net", "offers": offers("1:0", sku="GLUE")}])
    assert found(make(admin_client))[0] == ("GLUE", "1 or more", "0", "Given away", [("Net", "US")])


def test_a_large_shop_gets_one_job_with_progress(admin_client, monkeypatch):
    monkeypatch.setattr(low_margins, "MOST_TABLES", 2)
    make(admin_client)
    assert "Waiting to start" in make(admin_client).text
    perform(Job.objects.get())
    assert found(admin_client.get(URL)) == UNDER_TEN


@pytest.mark.parametrize("typed", [{"under": "ten"}, {"under": "101"}, {"under": "%"}, {"at": "2020-01-01"}])
def test_bad_input_makes_no_report(admin_client, typed):
    assert make(admin_client, **typed).context["form"].errors.keys() == typed.keys()
    assert not MarginReport.objects.exists()


def test_with_no_cost_list_it_says_what_to_do(admin_client):
    PricingSettings.objects.update(cost_list=None)
    assert "Margins need costs" in make(admin_client).text
    assert not MarginReport.objects.exists()


def test_it_is_only_for_those_who_may_see_costs(client, make_staff):
    client.force_login(make_staff("seller", "pricing.view_offer"))
    assert client.get(URL).status_code == client.post(URL, {"under": "10"}).status_code == 403
