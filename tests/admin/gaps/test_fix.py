import re
from html import unescape

import pytest
from django.utils import timezone

from pricing.admin.pages import link
from pricing.models import ChangeSet, Finding, PriceList
from pricing.services.changes.applying import apply
from pricing.services.health.checking import refresh_findings
from pricing.services.health.rechecks import stale_since
from tests.api.calls import user_in
from tests.shop import entered, load, offers, one_list, price, table

pytestmark = pytest.mark.django_db
GAPPED = ("1-99:599", "200:499")
LATER = "2090-01-01"


def address(**gap):
    return link("pricing:fix-gap", **{"sku": "P", "min": 100, "max": 199, **gap})


def list_gaps(client, url):
    return [option["list_gap"] for option in client.get(url).context["options"]]


def click(client, url, way, **fields):
    return client.post(url, {"key": list_gaps(client, url)[0].key, "way": way, **fields}, follow=True)


@pytest.mark.parametrize("where", [{"list": "l"}, {"store": "us"}, {}])
@pytest.mark.parametrize(
    ("way", "result"),
    [
        ("below", ["1-199:599", "200:499"]),
        ("above", ["1-99:599", "100:499"]),
        ("add", ["1-99:599", "100-199:549", "200:499"]),
    ],
)
def test_each_fix_closes_the_gap(admin_client, where, way, result):
    one_list(*GAPPED)
    response = click(admin_client, address(**where), way, price="549")
    assert entered() == result
    assert "The gap is closed" in response.text
    assert ChangeSet.objects.first().source == "fix"
    assert "already fixed" in admin_client.get(address(**where)).text


def test_the_stored_findings_follow_at_once_in_a_small_shop(admin_client):
    one_list(*GAPPED)
    refresh_findings(now=timezone.now())
    assert Finding.objects.count() == 2
    click(admin_client, address(store="us"), "below")
    assert (Finding.objects.count(), stale_since()) == (0, None)


def test_a_gap_at_either_end_offers_only_the_neighbour_that_it_has(admin_client):
    one_list("10-99:5")
    options = admin_client.get(address(list="l", min="", max="")).context["options"]
    assert [(each["list_gap"].quantities, [way[0] for way in each["ways"]]) for each in options] == [
        ("1–9", ["above"]),
        ("100 or more", ["below"]),
    ]
    assert "There is no tier above" in click(admin_client, address(list="l", max=""), "above").text
    click(admin_client, address(list="l", max=""), "below")
    assert entered() == ["10:5"]


def test_approval_holds(admin_client):
    one_list(*GAPPED)
    PriceList.objects.update(requires_approval=True)
    response = click(admin_client, address(list="l"), "below")
    assert "until a second person approves" in response.text
    assert "It may already hold the fix" in response.text
    assert price(150) == "quantity_gap"
    apply(ChangeSet.objects.get(status="pending"), user=user_in("Approver"))
    assert price(150) == "599.00"


def test_a_contracts_gap_leads_to_just_the_lists_that_lack_the_range(admin_client):
    formula = "list('costs') + list('surcharge') + list('freight')"
    load(
        products=[{"sku": "P"}],
        accounts=[{"code": "acme"}],
        stores=[{"code": "us"}],
        price_lists=[
            {"code": "costs", "offers": offers("1:7")},
            {"code": "surcharge", "offers": offers("1-99:3", "150:1")},
            {"code": "freight", "offers": offers("1-149:2", "200:1")},
            {"code": "unused", "offers": offers(*GAPPED)},
        ],
        rules=[{"code": "r", "steps": [{"do": "calculate", "formula": formula}]}],
        contracts=[{"code": "c", "accounts": ["acme"], "rules": [{"rule": "r"}]}],
        customers=[{"username": "buyer", "account": "acme"}],
    )
    url = address(store="us", contract="c", customer="buyer")
    found = [(list_gap.price_list.code, list_gap.quantities) for list_gap in list_gaps(admin_client, url)]
    assert found == [("surcharge", "100–149"), ("freight", "150–199")]
    click(admin_client, url, "below")
    click(admin_client, url, "above")
    assert table(customer="buyer") == ["1-149:12.00", "150:9.00"]


@pytest.mark.parametrize(("way", "then"), [("below", "599.00"), ("above", "499.00"), ("add", "520.00")])
def test_a_gap_that_opens_later_is_closed_without_moving_todays_price(admin_client, way, then):
    one_list()
    load(
        price_lists=[
            {"code": "l", "offers": offers(*GAPPED) + offers("100-199:550", valid_until="2089-12-31")}
        ]
    )
    click(admin_client, address(store="us", at=LATER), way, price="520")
    assert (price(150), price(150, at=LATER)) == ("550.00", then)


def test_a_list_that_fills_the_range_until_then_keeps_its_price(admin_client):
    one_list(*GAPPED)
    load(
        price_lists=[
            {"code": "sale", "schedule": [{"until": "2089-12-31"}], "offers": offers("100-199:550")}
        ],
        assignments=[{"lists": [{"list": "l"}, {"list": "sale"}]}],
    )
    click(admin_client, address(store="us", at=LATER), "above")
    assert (price(150), price(150, at=LATER)) == ("550.00", "499.00")


def test_prices_that_run_out_get_a_tier_from_then_on(admin_client):
    one_list()
    load(price_lists=[{"code": "l", "offers": offers("1:9", valid_until="2089-12-31")}])
    click(admin_client, address(store="us", at=LATER, min="", max=""), "add", price="8")
    assert (price(), price(at=LATER)) == ("9.00", "8.00")


def test_a_variants_gap_is_closed_in_its_parent(admin_client):
    one_list(*GAPPED)
    load(products=[{"sku": "V", "parent": "P"}])
    click(admin_client, address(sku="V", store="us"), "add", price="549")
    assert table("V") == ["1-99:599.00", "100-199:549.00", "200:499.00"]
    assert entered(sku="V") == []


def test_a_new_tier_is_for_the_same_audience_as_its_neighbours(admin_client):
    one_list()
    load(
        groups=[{"code": "trade"}],
        accounts=[{"code": "acme", "group": "trade"}],
        customers=[{"username": "buyer", "account": "acme"}],
        price_lists=[{"code": "l", "offers": offers(*GAPPED, audience="group:trade")}],
    )
    click(admin_client, address(store="us", audience="account:acme"), "add", price="549")
    assert (price(150, customer="buyer"), price(150)) == ("549.00", "no_price")


def test_a_converted_price_is_fixed_in_the_stores_currency(admin_client):
    one_list(*GAPPED)
    load(rates=[{"base": "USD", "currency": "EUR", "rate": "0.5"}])
    click(admin_client, address(store="us", currency="EUR"), "add", price="550")
    assert price(150, currency="EUR") == "275.00"


def test_under_deferred_calculation_a_fixed_gap_is_said_to_wait(admin_client):
    one_list(*GAPPED)
    load(settings={"calculation": "deferred"})
    assert "after the next recalculation" in click(admin_client, address(store="us"), "below").text
    assert price(150) == "quantity_gap"


def test_a_gap_that_no_tier_can_close_gives_its_reason(admin_client):
    one_list("1:9", active=False)
    text = admin_client.get(address(store="us")).text
    assert "A change of tiers cannot fix this. No assigned list has a price." in text
    assert "is inactive or outside its schedule" in text


def test_a_click_on_prices_that_have_changed_does_nothing(admin_client):
    one_list(*GAPPED)
    [seen] = list_gaps(admin_client, address(list="l"))
    one_list("1-99:650", "200:499")
    response = admin_client.post(address(list="l"), {"key": seen.key, "way": "below"})
    assert "have changed since the page was opened" in response.text
    assert entered() == ["1-99:650", "200:499"]


@pytest.mark.parametrize("typed", ["", "-1", "abc", "NaN", "1.0000000001"])
def test_a_bad_price_is_refused_and_kept(admin_client, typed):
    one_list(*GAPPED)
    response = click(admin_client, address(list="l"), "add", price=typed)
    assert response.context["refusal"]
    assert f'name="price" value="{typed}"' in response.text
    assert entered() == list(GAPPED)


@pytest.mark.parametrize(
    "bad",
    [
        {"sku": ""},
        {"sku": "gone"},
        {"list": "gone"},
        {"min": "x"},
        {"max": 5},
        {"unit": "kg"},
        {"at": "x"},
        {"store": "\0"},
    ],
)
def test_a_bad_link_is_explained(admin_client, bad):
    one_list(*GAPPED)
    assert "This link does not lead to a gap." in admin_client.get(address(**bad)).text


@pytest.mark.parametrize(
    ("back", "followed"), [("/preview/", True), ("https://example.com/", False), ("//example.com", False)]
)
def test_it_goes_back_only_to_a_page_of_this_site(admin_client, back, followed):
    one_list(*GAPPED)
    url = address(list="l", next=back)
    response = admin_client.post(url, {"key": list_gaps(admin_client, url)[0].key, "way": "below"})
    assert response.url == (back if followed else url)


def test_a_viewer_may_not_fix(client):
    one_list(*GAPPED)
    client.force_login(user_in("Viewer"))
    assert client.post(address(list="l"), {"key": "any", "way": "below"}).status_code == 403


def sell_boxes(*rows):
    """`P` is sold by the piece and in boxes of 100, from the list `l`."""
    load(units=[{"code": "box"}])
    one_list(product={"units": ["each", "box"], "unit_sizes": {"box": "100"}})
    load(price_lists=[{"code": "l", "offers": [offer for row in rows for offer in row]}])


@pytest.mark.parametrize("where", [{"list": "l"}, {"store": "us"}, {}])
@pytest.mark.parametrize(
    ("way", "pieces", "boxes"),
    [
        ("below", ["1-499:0.68", "500:0.6"], ["1-4:68.00", "5:60.00"]),
        ("above", ["1-199:0.68", "200:0.6"], ["1-1:68.00", "2:60.00"]),
        ("add", ["1-199:0.68", "200-499:0.65", "500:0.6"], ["1-1:68.00", "2-4:65.00", "5:60.00"]),
    ],
)
def test_a_boxs_gap_is_closed_in_the_piece_prices_that_it_comes_from(admin_client, where, way, pieces, boxes):
    sell_boxes(offers("1-199:0.68", "500:0.60"))
    url = address(unit="box", min=2, max=4, **where)
    assert "Prices by the box are converted from these" in admin_client.get(url).text
    assert "there is a price for 2–4 box" in click(admin_client, url, way, price="0.65").text
    assert (entered(), table(unit="box")) == (pieces, boxes)


def test_a_gap_in_pieces_is_closed_in_the_box_prices_that_it_comes_from(admin_client):
    sell_boxes(offers("1-4:60", "8:50", unit="box"))
    click(admin_client, address(store="us", min=500, max=799), "add", price="55")
    assert table() == ["100-499:0.60", "500-799:0.55", "800:0.50"]


def test_less_than_a_box_cannot_be_priced_by_a_tier_of_boxes(admin_client):
    sell_boxes(offers("1:60", unit="box"))
    response = admin_client.get(address(store="us", min=1, max=99))
    assert response.context["options"] == []
    assert "so it has none for less than 1 box" in response.text
    assert "already fixed" not in response.text


@pytest.mark.parametrize("where", [{"list": "l"}, {"store": "us"}, {}])
def test_a_converting_lists_gap_is_closed_in_the_currency_that_it_converts_from(admin_client, where):
    one_list()
    load(
        price_lists=[{"code": "l", "convert": True, "offers": offers("1-99:9", "200:4.5", currency="EUR")}],
        rates=[{"base": "USD", "currency": "EUR", "rate": "0.9"}],
    )
    assert "Prices in USD are converted from these" in admin_client.get(address(**where)).text
    click(admin_client, address(**where), "add", price="7.20")
    assert table() == ["1-99:10.00", "100-199:8.00", "200:5.00"]


def link_in_preview(client, **asked):
    page = client.get(link("preview:product-by-sku", **asked), follow=True).text
    return unescape(re.search(r'href="([^"]*/fix-gap/[^"]*)"', page)[1])


def test_the_preview_leads_to_the_gap_of_a_variant_that_has_its_own_box_size(admin_client):
    sell_boxes(offers("1-199:0.68", "500:0.60"))
    load(products=[{"sku": "V", "parent": "P", "units": ["each", "box"], "unit_sizes": {"box": "25"}}])
    click(admin_client, link_in_preview(admin_client, sku="V", unit="box"), "below")
    assert table("V", unit="box") == ["1-19:17.00", "20:15.00"]


def test_the_preview_leads_to_the_currency_that_this_stores_price_comes_from(admin_client):
    one_list()
    rows = offers("1:7") + offers(*GAPPED, currency="GBP")
    load(
        stores=[{"code": "zz", "currency": "GBP"}],
        price_lists=[
            {"code": "l", "convert": True, "offers": rows},
            {"code": "euros", "offers": offers("1-5:2000", currency="EUR")},
        ],
        assignments=[{"lists": [{"list": "l"}, {"list": "euros"}]}],
        rates=[{"base": base, "currency": "EUR", "rate": "2"} for base in ("USD", "GBP")],
    )
    click(admin_client, link_in_preview(admin_client, sku="P", store="zz", currency="EUR"), "below")
    assert price(150, store="zz", currency="EUR") == "1198.00"


def test_a_fix_in_boxes_ends_with_them_so_that_it_hides_no_piece_price(admin_client):
    sell_boxes(offers("1:0.68"), offers("1-4:60", "8:50", unit="box", valid_until="2089-12-31"))
    click(admin_client, address(store="us", unit="box", min=5, max=7), "add", price="55")
    assert table(unit="box") == ["1-4:60.00", "5-7:55.00", "8:50.00"]
    assert table(unit="box", at=LATER) == ["1:68.00"]


def test_the_fix_of_a_pause_ends_when_prices_in_another_unit_start(admin_client):
    sell_boxes(
        offers("1:60", unit="box", valid_until="2020-12-31"),
        offers("1:0.68", valid_from=LATER),
    )
    click(admin_client, address(store="us", unit="box", min="", max=""), "add", price="62")
    assert (price(unit="box"), price(unit="box", at=LATER)) == ("62.00", "68.00")
