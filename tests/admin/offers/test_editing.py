import pytest
from django.urls import reverse

from pricing.models import ChangeSet, Offer, PriceList
from tests.admin.reading import words
from tests.asking import anyway
from tests.shop import entered, load, one_list, price

pytestmark = pytest.mark.django_db
ADD = "/admin/pricing/offer/add/"
NEW = {"list": "l", "sku": "P", "price": "6", "currency": "usd", "min_quantity": "10"}


def address(page="change"):
    return reverse(f"admin:pricing_offer_{page}", args=[Offer.objects.order_by("min_quantity")[0].pk])


def filled_in(response, **typed):
    """What a browser would post from the form on that page."""
    values = {field.name: field.value() for field in response.context["form"]}
    shown = {"shown": response.context["opened"].token}
    return {name: value for name, value in values.items() if value is not None} | shown | typed


def test_an_offer_is_added_with_every_field_as_a_change_set(admin_client):
    one_list("1:7")
    load(markets=[{"code": "US"}], groups=[{"code": "trade"}])
    rest = {"max_quantity": "20", "valid_from": "2130-01-01", "valid_until": "2130-06-30", "precedence": "2"}
    who = {"market": "US", "audience_kind": "group", "audience": "trade", "reason": "Spring"}
    assert admin_client.post(ADD, NEW | rest | who).status_code == 302
    assert str(Offer.objects.latest("pk")) == (
        "$6.00 for 10–20, for group trade, in market US, from 1 Jan 2130 until 30 Jun 2130, precedence 2"
    )
    assert ChangeSet.objects.values_list("source", "reason", "author__username")[0] == (
        "form",
        "Spring",
        "admin",
    )


@pytest.mark.parametrize(
    ("typed", "field", "cause"),
    [
        ({"price": ""}, "price", "required"),
        ({"price": "1,234"}, "price", "with a point"),
        ({"price": "NaN"}, "price", "Enter a number"),
        ({"price": "-1"}, "price", "cannot be negative"),
        ({"price": "0.0000000001"}, "price", "more than 9 decimals"),
        ({"max_quantity": "5"}, "max_quantity", "under the minimum"),
        ({"currency": "XYZ"}, "currency", "not a currency"),
        ({"unit": "kg"}, "unit", "not sold in"),
        ({"sku": "Q"}, "sku", "no product “Q”"),
        ({"list": "m\0"}, "list", "Null characters"),
        ({"market": "EU"}, "market", "no market"),
        ({"audience_kind": "group"}, "audience", "Say which one"),
        ({"audience": "trade"}, "audience", "Say under “For”"),
        ({"audience_kind": "account", "audience": "acme"}, "audience", "no account “acme”"),
        ({"valid_from": "2130-02-01", "valid_until": "2130-01-01"}, "valid_until", "must come after"),
        ({"precedence": "9" * 12}, "precedence", "must be within"),
    ],
)
def test_a_bad_field_is_named_and_nothing_is_written(admin_client, typed, field, cause):
    one_list("1:7")
    assert cause in admin_client.post(ADD, NEW | typed).context["form"].errors[field][0]
    assert (entered(), ChangeSet.objects.count()) == (["1:7"], 1)


def test_a_list_with_a_provider_takes_no_offers(admin_client):
    one_list("1:7")
    PriceList.objects.update(provider="erp")
    assert "takes its prices from a provider" in words(admin_client.post(ADD, NEW))


def test_the_address_fills_in_the_form(admin_client):
    form = admin_client.get(ADD, {"sku": "P", "min_quantity": "100", "audience": "group:trade"}).context[
        "form"
    ]
    names = ("sku", "min_quantity", "audience_kind", "audience", "currency")
    assert [form[name].value() for name in names] == ["P", "100", "group", "trade", "USD"]


def test_a_change_that_opens_a_gap_says_so(admin_client):
    one_list("1:7", "200:5")
    data = filled_in(admin_client.get(address()), price="8", max_quantity="99")
    saved = anyway(admin_client, admin_client.post(address(), data))
    assert "P: No price for 100–199." in words(admin_client.get(saved.url))
    assert price() == "8.00"


def test_saving_a_form_as_it_is_changes_nothing(admin_client):
    dated = {
        "sku": "P",
        "price": "0.123456789",
        "valid_from": "2130-01-01T14:30:15",
        "valid_until": "2130-06-30",
    }
    load(products=[{"sku": "P"}], price_lists=[{"code": "l", "offers": [dated]}])
    response = admin_client.post(address(), filled_in(admin_client.get(address())), follow=True)
    assert "Nothing was changed." in words(response)
    assert ChangeSet.objects.count() == 1


def test_a_change_to_a_guarded_list_waits(admin_client):
    one_list("1:7")
    PriceList.objects.update(requires_approval=True)
    response = admin_client.post(address(), filled_in(admin_client.get(address()), price="8"), follow=True)
    assert "is waiting for approval" in words(response)
    assert price() == "7.00"


def test_the_second_editor_sees_both_and_keeps_the_fields_that_only_the_first_changed(admin_client):
    one_list("1:7")
    opened = admin_client.get(address())
    anyway(admin_client, admin_client.post(address(), filled_in(opened, price="8", max_quantity="50")))
    conflict = admin_client.post(address(), filled_in(opened, price="9", reason="Mine"))
    assert "admin changed this offer while you were editing it" in words(conflict)
    assert "Price7.008.009.00" in words(conflict)
    assert entered() == ["1-50:8"]
    admin_client.post(address(), filled_in(conflict))
    assert (entered(), ChangeSet.objects.first().reason) == (["1-50:9"], "Mine")


def test_typing_survives_the_removal_of_the_offer(admin_client):
    one_list("1:7")
    page = address()
    opened = admin_client.get(page)
    load(price_lists=[{"code": "l", "offers": []}])
    conflict = admin_client.post(page, filled_in(opened, price="9"))
    assert "Someone else removed or replaced this offer" in words(conflict)
    assert entered() == []
    admin_client.post(page, filled_in(conflict))
    assert entered() == ["1:9"]


def test_a_selection_is_removed_as_one_change_set(admin_client):
    one_list("1:7", "11:6", "21:5")
    ids = ",".join(str(offer.pk) for offer in Offer.objects.filter(min_quantity__gt=1))
    page = reverse("pricing:remove-offers", query={"ids": ids})
    admin_client.post(page, {"shown": admin_client.get(page).context["tokens"], "reason": "Flat price"})
    assert (entered(), price(21)) == (["1:7"], "7.00")
    assert ChangeSet.objects.values_list("removed", "reason")[0] == (2, "Flat price")


def test_an_offer_that_changed_since_the_question_is_not_removed(admin_client):
    one_list("1:7")
    tokens = admin_client.get(address("delete")).context["tokens"]
    admin_client.post(address(), filled_in(admin_client.get(address()), price="8"))
    assert "changed in the meantime" in words(admin_client.post(address("delete"), {"shown": tokens}))
    assert entered() == ["1:8"]


def test_a_viewer_reads_and_cannot_write(client, make_staff):
    one_list("1:7")
    client.force_login(make_staff("viewer", "pricing.view_offer"))
    data = filled_in(client.get(address()), price="8")
    assert [client.post(page, data).status_code for page in (address(), address("delete"), ADD)] == [403] * 3
    client.force_login(make_staff("clerk"))
    assert client.get(address()).status_code == 403
