import pytest
from django.urls import reverse

from pricing.models import ChangeSet, Job, Offer
from pricing.services.changes import jobs
from pricing.services.changes.applying import submit
from pricing.services.jobs.running import perform
from tests.shop import entered, load, offers, one_list, price

pytestmark = pytest.mark.django_db


@pytest.fixture(autouse=True)
def _shop():
    one_list()
    load(
        categories=[{"code": "nuts"}],
        products=[{"sku": "Q", "category": "nuts"}],
        rates=[{"base": "USD", "currency": "EUR", "rate": "0.9"}],
        price_lists=[
            {"code": "l", "offers": offers("1:7", "10:6") + offers("1:0.4", sku="Q")},
            {"code": "m"},
        ],
    )


def post(client, selection=(), **fields):
    return client.post(reverse("pricing:bulk", query={"list": "l", **dict(selection)}), fields, follow=True)


def confirm(response):
    submit(response.context["change_set"], user=None)


@pytest.mark.parametrize(
    ("fields", "expected"),
    [
        ({"action": "percent", "percent": "5", "amount": "junk"}, ["1:7.35", "10:6.3"]),
        ({"action": "amount", "amount": "-0.25", "percent": "50"}, ["1:6.75", "10:5.75"]),
        ({"action": "round", "rounding": "ending", "round_to": "0.99"}, ["1:7.99", "10:6.99"]),
        (
            {"action": "percent", "percent": "5", "rounding": "down", "round_to": "0.25"},
            ["1:7.25", "10:6.25"],
        ),
        ({"action": "tiers", "pattern": "10+ at -5%, 50+ at -10%"}, ["1:7", "10:6.65", "50:6.3"]),
        ({"action": "tiers", "pattern": "50+ at -10%", "replace_tiers": "on"}, ["1:7", "50:6.3"]),
        ({"action": "copy", "to_currency": "EUR"}, ["1:6.3", "1:7", "10:5.4", "10:6"]),
    ],
)
def test_each_action_is_previewed_before_it_changes_a_price(admin_client, fields, expected):
    response = post(admin_client, **fields)
    assert entered() == ["1:7", "10:6"]
    confirm(response)
    assert entered() == expected


def test_a_selection_or_a_filter_narrows_it(admin_client):
    confirm(post(admin_client, {"ids": Offer.objects.get(price=6).pk}, action="percent", percent="-50"))
    assert (entered(), entered(sku="Q")) == (["1:7", "10:3"], ["1:0.4"])
    confirm(post(admin_client, {"category": "nuts"}, action="copy", to_list="m"))
    assert (entered("m"), entered("m", "Q")) == ([], ["1:0.4"])


def test_an_effective_date_and_a_last_day(admin_client):
    response = post(admin_client, action="percent", percent="10", effective="2090-03-01", reason="Steel")
    assert response.context["change_set"].reason == "Steel\nChange prices by +10%, from 1 Mar 2090."
    assert (response.text.count(">Raised<"), response.text.count(">Ending<")) == (3, 0)
    assert "at=2090-03-01" in response.context["preview"]["shop_query"]
    confirm(response)
    confirm(post(admin_client, action="end", last_day="2090-06-30"))
    days = ("2090-02-28", "2090-03-01", "2090-06-30T23:59", "2090-07-01")
    assert [price(at=day) for day in days] == ["7.00", "7.70", "7.70", "no_price"]


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"action": "amount", "amount": "-0.5"}, "Q: the price of $0.40 for 1 or more would fall below zero"),
        ({"action": "percent", "percent": "0"}, "cannot be zero"),
        ({"action": "percent", "percent": "NaN"}, "Enter a percentage"),
        ({"action": "percent", "percent": "5", "effective": "soon"}, "is not a date"),
        ({"action": "round", "rounding": "up"}, "Say what to round to"),
        ({"action": "round", "rounding": "up", "round_to": "0"}, "above zero"),
        ({"action": "round", "rounding": "up", "round_to": "0.1"}, "would change no price"),
        ({"action": "tiers", "pattern": "10+ at 5%"}, "for a discount"),
        ({"action": "end"}, "This is needed"),
        ({"action": "copy"}, "onto themselves"),
        ({"action": "copy", "to_list": "nope"}, "There is no price list “nope”"),
        ({"action": "shuffle"}, "Select a valid choice"),
    ],
)
def test_a_mistake_is_named_and_leaves_no_draft(admin_client, fields, message):
    page = post(admin_client, reason="Kept", **fields).text
    assert message in page
    assert 'value="Kept"' in page
    assert not ChangeSet.objects.filter(source="bulk").exists()


def test_an_amount_needs_one_currency(admin_client):
    confirm(post(admin_client, action="copy", to_currency="EUR"))
    page = post(admin_client, action="amount", amount="1").text
    assert "the offers are in EUR, USD" in page
    assert "Only EUR" in page


@pytest.mark.parametrize("selection", [{"list": ""}, {"list": "nope"}, {"when": "someday"}, {"q": "\0"}])
def test_a_filter_that_cannot_be_read_never_widens_the_change(admin_client, selection):
    response = post(admin_client, selection, action="percent", percent="5")
    assert response.redirect_chain[0][0] == reverse("admin:pricing_pricelist_changelist")
    assert not ChangeSet.objects.filter(source="bulk").exists()


def test_a_large_selection_is_drafted_and_screened_by_the_worker(admin_client, monkeypatch):
    monkeypatch.setattr(jobs, "LARGE", 3)
    post(admin_client, action="percent", percent="900", effective="2090-01-01")
    perform(job := Job.objects.get(status="queued"))
    assert (job.change_set.edit_summary, job.change_set.warned) == (
        "3 added, 3 changed, 0 removed",
        {"jump": 2},
    )


def test_it_needs_permission_to_change_prices(client, make_staff):
    client.force_login(make_staff("viewer", "pricing.view_offer"))
    assert post(client, action="percent", percent="5").status_code == 403


def test_numbers_are_typed_in_text_boxes_so_that_a_decimal_comma_is_refused_not_dropped(admin_client):
    response = post(admin_client, action="amount", amount="2,5")
    assert "with a point and no thousands marks" in response.text
    for page in (response, admin_client.get(reverse("admin:pricing_rate_add"))):
        assert 'inputmode="decimal"' in page.text
        assert 'type="number"' not in page.text
