import pytest
from django.urls import reverse

from contracts.models import Account, CustomerGroup, Store
from pricing.models import Assignment, PriceList
from tests.asking import anyway
from tests.catalog.screens import address, edit, filled_in, submit
from tests.shop import load, offers, price

SYSTEM = "/admin/pricing/system-lists/"


@pytest.fixture(autouse=True)
def ids(db):
    load(
        products=[{"sku": "P"}],
        stores=[{"code": "us"}, {"code": "ca"}],
        groups=[{"code": "trade"}],
        accounts=[{"code": "acme", "group": "trade"}],
        customers=[{"username": "buyer", "account": "acme"}],
        price_lists=[{"code": code, "offers": offers(f"1:{n}")} for n, code in enumerate("abc", 1)],
        assignments=[{"lists": [{"list": "c"}]}],
    )
    return dict(PriceList.objects.values_list("code", "pk")) | dict(Store.objects.values_list("code", "pk"))


def assign(store=None, lists="a", **fields):
    load(assignments=[{"account": "acme", "store": store, "lists": [{"list": c} for c in lists], **fields}])


def paid():
    return [price(customer="buyer", store=store) for store in ("us", "ca")]


def test_an_account_gets_lists_for_all_stores_and_for_one(admin_client, ids):
    changes = {
        "assignments-TOTAL_FORMS": 2,
        "assignments-0-lists": [ids["b"], ids["a"]],
        "assignments-0-lists-merge": [ids["a"]],
        "assignments-1-store": ids["ca"],
    }
    assert edit(admin_client, Account.objects.get(), changes).status_code == 302
    assert paid() == ["2.00", "no_price"]
    lists = Assignment.objects.get(account__code="acme", store=None).lists
    assert list(lists.values_list("price_list__code", "merge")) == [("b", False), ("a", True)]


def test_saving_the_page_untouched_assigns_nothing(admin_client):
    for record in (Account.objects.get(), CustomerGroup.objects.get(), Store.objects.first()):
        assert edit(admin_client, record, {}).status_code == 302
    assert Assignment.objects.count() == 1


def test_a_new_group_is_saved_with_its_lists(admin_client, ids):
    submit(admin_client, address(CustomerGroup, "add"), {"code": "new", "assignments-0-lists": [ids["a"]]})
    assert Assignment.objects.get(group__code="new").lists.get().price_list.code == "a"


def test_a_store_edits_only_its_own_lists(admin_client, ids):
    assign("us")
    edit(admin_client, Store.objects.get(code="us"), {"assignments-0-lists": [ids["b"]]})
    assert [price(store="us"), price(store="ca"), *paid()] == ["2.00", "3.00", "1.00", "3.00"]


def test_two_sets_may_trade_stores_or_be_removed(admin_client, ids):
    assign("us", "a")
    assign("ca", "b")
    edit(
        admin_client,
        Account.objects.get(),
        {"assignments-0-store": ids["ca"], "assignments-1-store": ids["us"]},
    )
    assert paid() == ["2.00", "1.00"]
    edit(
        admin_client, Account.objects.get(), {"assignments-1-store": ids["us"], "assignments-0-DELETE": "on"}
    )
    assert paid() == ["1.00", "3.00"]


def test_mistakes_are_named_and_the_typing_is_kept(admin_client, ids):
    assign()
    account = Account.objects.get()
    page = edit(admin_client, account, {"assignments-TOTAL_FORMS": 2, "assignments-1-lists": [ids["b"]]}).text
    assert "two sets of lists for all stores" in page
    assert f'name="assignments-1-lists" value="{ids["b"]}"' in page
    assert "only once" in edit(admin_client, account, {"assignments-0-lists": [ids["b"]] * 2}).text
    assert "has been deleted" in edit(admin_client, account, {"assignments-0-lists": ["999999", "x"]}).text
    assert paid() == ["1.00", "1.00"]


def test_lists_that_someone_assigned_or_removed_meanwhile_are_a_conflict(admin_client, ids):
    url = address(Account, "change", Account.objects.get().pk)
    for meanwhile in (assign, Assignment.objects.exclude(account=None).delete):
        typed = filled_in(admin_client, url) | {"assignments-0-lists": [ids["b"]]}
        meanwhile()
        assert "someone else has changed this" in admin_client.post(url, typed).text


def test_changing_an_account_is_not_enough_to_change_its_lists(client, make_staff, ids):
    assign()
    client.force_login(make_staff("clerk", "contracts.change_account", "pricing.view_assignment"))
    changes = {"name": "New", "assignments-0-lists": [ids["b"]], "assignments-0-DELETE": "on"}
    changes |= {"assignments-TOTAL_FORMS": 2, "assignments-1-store": ids["us"]}
    assert edit(client, Account.objects.get(), changes).status_code == 302
    assert paid() == ["1.00", "1.00"]


def test_an_account_shows_its_chain_in_each_store_and_where_it_stops(admin_client):
    assign("ca", "ba", fallback=False)
    Account.objects.update(name="Acme Tools")
    page = admin_client.get(address(Account, "change", Account.objects.get().pk))
    assert "<strong>Account</strong> Acme Tools" in page.text
    shown = {
        lists.stores[0].code: [
            (own.level, "".join(each.price_list.code for each in own.entries), own.stops, own.reached)
            for own in lists.levels
            if own.entries or not own.reached
        ]
        for lists in page.context["shopper_lists"]
    }
    assert shown == {
        "us": [("system", "c", False, True)],
        "ca": [
            ("account", "ba", True, True),
            *((level, "", False, False) for level in ("group", "store", "system")),
        ],
    }
    assert page.text.count("no level below counts") == 1
    assert f"{reverse('preview:home')}?store=ca&amp;audience=account%3Aacme" in page.text


def test_an_account_with_lists_in_many_stores_costs_no_more_queries(
    admin_client, django_assert_max_num_queries
):
    load(stores=[{"code": f"s{n}"} for n in range(40)])
    load(assignments=[{"account": "acme", "store": f"s{n}", "lists": [{"list": "a"}]} for n in range(40)])
    with django_assert_max_num_queries(30):
        admin_client.get(address(Account, "change", Account.objects.get().pk))


def test_the_system_page_offers_to_add_a_list_and_saves_only_when_asked(admin_client, ids):
    typed = filled_in(admin_client, f"{SYSTEM}?add=a")
    assert typed["lists"] == [str(ids["c"]), str(ids["a"])]
    assert Assignment.objects.get().lists.count() == 1
    anyway(admin_client, admin_client.post(SYSTEM, typed | {"lists": typed["lists"][::-1]}))
    assert price(store="us") == "1.00"
    assert "already one of" in admin_client.get(f"{SYSTEM}?add=a").text
    assert "There is no price list" in admin_client.get(f"{SYSTEM}?add=%00").text


def test_the_system_page_works_on_a_new_site(admin_client, ids):
    Assignment.objects.all().delete()
    submit(admin_client, SYSTEM, {"lists": [ids["b"]]})
    assert price(store="us") == "2.00"


def test_a_viewer_sees_the_system_lists_and_cannot_change_them(client, make_staff):
    client.force_login(make_staff("nobody"))
    assert client.get(SYSTEM).status_code == 403
    client.force_login(make_staff("viewer", "pricing.view_assignment"))
    assert 'draggable="true"' not in client.get(SYSTEM).text
    assert client.post(SYSTEM).status_code == 403
