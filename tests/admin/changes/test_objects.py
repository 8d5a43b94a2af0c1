"""The pages of change sets that span lists and objects, or whose lists and products are gone."""

import pytest
from django.contrib.auth.models import User
from django.db import connection
from django.test import Client
from django.test.utils import CaptureQueriesContext
from django.urls import reverse

from catalog.models import Product
from pricing.models import ChangeSet, Constant, Job, Offer, PriceList
from pricing.services.changes import jobs
from pricing.services.changes.applying import submit
from pricing.services.changes.undo import undo
from pricing.services.config.saving import delete_list, delete_objects
from pricing.services.jobs.running import perform
from pricing.services.setup import load_setup
from tests.admin.changes.test_decisions import buttons, press
from tests.admin.changes.test_pages import open_set
from tests.admin.reading import words
from tests.api.calls import user_in
from tests.drafts import draft_of
from tests.shop import entered, load, offers, one_list
from tests.steps import COMBINED, adjust

pytestmark = pytest.mark.django_db


def rule(percent):
    return {"code": "trade", "name": "Trade", "steps": [COMBINED, adjust(percent)]}


@pytest.fixture(autouse=True)
def _shop():
    one_list("1:7")
    load(products=[{"sku": "Q"}], price_lists=[{"code": "m", "name": "Spare"}], rules=[rule("-5")])


@pytest.fixture
def spanning():
    """A draft of a rule, a new constant and the offers of two lists."""
    lists = [{"code": "l", "offers": offers("1:8")}, {"code": "m", "offers": offers("1:3", sku="Q")}]
    setup = {"rules": [rule("-50")], "constants": [{"code": "fee", "value": "2"}], "price_lists": lists}
    [change_set] = load_setup(setup, draft=True)
    return change_set


def signed_in(role, username=None):
    client = Client()
    client.force_login(user_in(role, username))
    return client


def test_a_spanning_draft_is_shown_in_words_with_its_effect(spanning):
    client = signed_in("Viewer")
    page = open_set(client, spanning)
    told = [
        "Constant “fee” and 1 more; offers of l, Spare",
        "combined price Mark down 5% Get the shopper's combined price Mark down 50%",
        "What shoppers would pay",
        "See it in the shop",
    ]
    assert [text for text in told if text not in words(page)] == []
    assert not any(text in words(page) for text in ("percent", "Leave out", "No shopper can see"))
    assert client.get(f"{reverse('preview:home')}?{page.context['preview']['shop_query']}").status_code == 200
    narrowed = open_set(client, spanning, **{"in": "m"}).context["preview"]["reviews"]
    assert [each.item.sku for each in narrowed] == ["Q"]


def test_objects_are_paged_and_listed_in_as_many_queries(admin_client):
    def queries():
        with CaptureQueriesContext(connection) as captured:
            open_set(admin_client, ChangeSet.objects.first())
            admin_client.get(reverse("admin:pricing_changeset_changelist"))
        return len(captured)

    load(accounts=[{"code": "first"}])
    few = queries()
    [large] = load(accounts=[{"code": f"a{n:02}"} for n in range(60)], groups=[{"code": "g"}])
    assert queries() == few
    assert len(open_set(admin_client, large, objects="3").context["preview"]["objects"]) == 11
    assert [
        each.label for each in open_set(admin_client, large, kind="groups").context["preview"]["objects"]
    ] == ["g"]


def test_a_conflict_shows_both_versions_and_can_be_left_out(spanning):
    [later] = load(rules=[rule("-7")])
    client = signed_in("Merchandiser")
    page = words(press(client, spanning, "confirm"))
    assert f"Price rule “Trade” was changed by the system, in change set {later.pk}" in page
    assert "Mark down 7% Get the shopper's combined price Mark down 50%" in page
    leave_out = reverse("pricing:leave-out-object", args=[spanning.object_changes.get(section="rules").pk])
    assert signed_in("Viewer").post(leave_out).status_code == 403
    client.post(leave_out)
    assert "is applied: 1 constant added" in words(press(client, spanning, "confirm"))
    assert entered() == ["1:8"]


def test_a_rejected_change_is_reopened_mended_and_approved_by_a_third_person():
    load(settings={"approval": "everything"})
    author, approver, mender = signed_in("Merchandiser"), signed_in("Approver"), signed_in("Administrator")
    press(author, change_set := draft_of(offers("1:80", "10:6"), by="merchandiser"), "send")
    first_version = ChangeSet.objects.get(pk=change_set.pk).sent_at.isoformat()
    press(approver, change_set, "reject", reason="A slipped point", sent_at=first_version)

    assert "Rejected by approver. A slipped point" in words(author.get(reverse("admin:index")))
    assert "A slipped point" not in words(mender.get(reverse("admin:index")))
    for status, expected in (("rejected", [change_set]), ("discarded", [])):
        found = author.get(reverse("admin:pricing_changeset_changelist"), {"status__exact": status})
        assert list(found.context["cl"].result_list) == expected
    assert (buttons(author, change_set), buttons(approver, change_set)) == (["reopen"], [])
    assert "approver rejected this before it was reopened" in words(press(author, change_set, "reopen"))

    address = reverse("pricing:mend-offers", args=[change_set.changes.get().pk])
    assert approver.get(address).status_code == 403
    typed = {"version": mender.get(address).context["version"], "0-min_quantity": "1", "1-leave_out": "on"}
    assert "Enter a price" in words(mender.post(address, typed))
    assert "under the minimum" in words(
        mender.post(address, typed | {"0-price": "8", "0-max_quantity": "0.5"})
    )
    assert mender.post(address, typed | {"0-price": "8"}).status_code == 302
    assert "has changed since you opened the page" in words(author.post(address, typed | {"0-price": "9"}))
    press(author, change_set, "send")

    assert "Mended or sent by administrator" in words(open_set(approver, change_set))
    assert "only a draft can be mended" in words(author.get(address, follow=True))
    assert "A second person must approve" in words(press(mender, change_set, "approve"))
    assert "has been reopened since you saw it" in words(
        press(approver, change_set, "approve", sent_at=first_version)
    )
    assert entered() == ["1:7"]
    press(approver, change_set, "approve")
    assert entered() == ["1:8"]
    assert "were rejected" not in words(author.get(reverse("admin:index")))


def test_a_price_per_100_is_mended_per_100(admin_client):
    load(products=[{"sku": "P", "price_per": 100}])
    change_set = draft_of(offers("1:0.48"))
    address = reverse("pricing:mend-offers", args=[change_set.changes.get().pk])
    page = admin_client.get(address)
    assert "Price in USD per 100" in words(page)
    admin_client.post(address, {"version": page.context["version"], "0-price": "52.5", "0-min_quantity": "1"})
    submit(change_set, user=None)
    assert entered() == ["1:0.525"]


@pytest.mark.parametrize("large", [False, True])
def test_undo_offers_the_rest(spanning, monkeypatch, large):
    submit(spanning, user=None)
    load(rules=[rule("-7")], price_lists=[{"code": "l", "offers": offers("1:9")}])
    client = signed_in("Merchandiser")
    if large:
        monkeypatch.setattr(jobs, "LARGE", 1)
        press(client, spanning, "undo")
        perform(Job.objects.get(status="queued"))
        assert "Undo the rest" in words(open_set(client, spanning))
    else:
        page = words(press(client, spanning, "undo"))
        told = [
            "1 product whose prices have changed since P",
            "Mark down 7%",
            "Mark down 5%",
            "Undo the rest",
        ]
        assert [text for text in told if text not in page] == []
    assert entered("m", "Q") == ["1:3"]
    press(client, spanning, "undo", the_rest="on")
    for job in Job.objects.filter(status="queued"):
        perform(job)
    assert (entered(), entered("m", "Q"), Constant.objects.count()) == (["1:9"], [], 0)
    assert "has undone some of these changes" in words(open_set(client, spanning))


def test_the_rest_is_undone_where_one_list_has_been_deleted(spanning):
    submit(spanning, user=None)
    delete_list(PriceList.objects.get(code="m").pk, user=None)
    assert undo(spanning, user=None, the_rest=True).reason.endswith("except for price list “m”")
    assert entered() == ["1:7"]


def test_a_deleted_list_and_product_keep_their_history(spanning, admin_client):
    submit(spanning, user=None)
    submit(only_spare := draft_of(offers("1:4", sku="Q"), code="m"), user=None)
    list_id, product_id = PriceList.objects.get(code="m").pk, Product.objects.get(sku="Q").pk
    deletion = delete_list(list_id, user=User.objects.get(username="admin"))
    delete_objects(Product.objects.filter(sku="Q"), user=None)

    of_list = words(admin_client.get(reverse("pricing:list-history", args=[list_id])))
    assert all(text in of_list for text in ("This price list was deleted by admin", "$3.00", "$4.00"))
    assert "$8.00" not in of_list
    of_product = words(admin_client.get(reverse("pricing:product-history", args=[product_id])))
    assert all(text in of_product for text in ("This product was deleted", "m (deleted)", "$4.00"))
    assert "Changes to m (deleted)" in words(open_set(admin_client, only_spare))
    assert "Price list “Spare” Removed" in words(open_set(admin_client, deletion))
    found = admin_client.get(reverse("admin:pricing_changeset_changelist"), {"list": "m"})
    assert list(found.context["cl"].result_list)[:3] == [deletion, only_spare, spanning]
    assert "m (deleted)" in words(admin_client.get(reverse("admin:index")))
    assert admin_client.get(reverse("pricing:list-history", args=[10**30])).status_code == 404


@pytest.mark.parametrize("everything", [False, True])
def test_pages_say_beforehand_whether_a_change_will_wait(admin_client, everything):
    load(settings={"approval": "everything" if everything else "lists"})
    offer = Offer.objects.get()
    for address, warning in {
        reverse("admin:pricing_offer_add"): "will wait for them",
        reverse("admin:pricing_offer_change", args=[offer.pk]): "will wait for them",
        reverse("admin:pricing_offer_delete", args=[offer.pk]): "will wait for them",
        reverse("pricing:grid", args=[offer.price_list_id]): "Send for approval",
    }.items():
        assert (warning in words(admin_client.get(address))) == everything
