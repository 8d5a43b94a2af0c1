"""Change sets of rules, contracts and the other objects: approval, conflicts and undo."""

import pytest
from django.contrib.auth.models import Permission, User

from catalog.models import Product
from contracts.models import Account
from pricing import models
from pricing.services.changes.applying import apply, submit
from pricing.services.changes.approval import open_decisions
from pricing.services.changes.drafts import reject, reopen
from pricing.services.changes.undo import last_undoable, undo
from pricing.services.config.saving import delete_list, delete_objects, save_objects
from pricing.services.errors import Conflict, NotAllowed, Refusal
from pricing.services.setup import dump_setup, load_setup
from tests.drafts import draft_of
from tests.shop import entered, load, offers, price
from tests.steps import get_price

pytestmark = pytest.mark.django_db


def less(percent, code="main"):
    return {"code": code, "steps": [get_price("l"), {"do": "adjust", "percent": f"-{percent}"}]}


@pytest.fixture(autouse=True)
def _shop(db):
    load(
        products=[{"sku": "P"}, {"sku": "Q"}],
        stores=[{"code": "us", "default_contract": "default"}],
        price_lists=[{"code": "l", "offers": offers("1:100") + offers("1:10", sku="Q")}],
        rules=[less(5)],
        contracts=[{"code": "default", "rules": [{"rule": "main"}]}],
    )


@pytest.fixture
def people():
    """Three who may do everything."""
    return [User.objects.create_superuser(name) for name in ("author", "sender", "approver")]


def test_a_change_is_recorded_as_the_setup_entry_before_and_after():
    [change_set] = load(rules=[less(50)])
    [change] = change_set.object_changes.all()
    assert (change_set.summary, str(change)) == ("1 price rule changed", "price rule “main”")
    assert (change.before, change.after) == (less(5) | {"name": "main"}, less(50) | {"name": "main"})
    assert price() == "50.00"


def test_a_file_that_changes_nothing_makes_no_change_set():
    assert load(**dump_setup()) == []
    assert models.ChangeSet.objects.count() == 1


def test_a_draft_creates_nothing_until_it_is_applied():
    before = dump_setup()
    file = {
        "units": [{"code": "box"}],
        "products": [{"sku": "NEW", "units": ["box"]}],
        "groups": [{"code": "trade"}],
        "customers": [{"username": "buyer", "group": "trade"}],
        "price_lists": [{"code": "top", "offers": offers("1:30", sku="NEW", audience="group:trade")}],
        "rules": [{"code": "main", "steps": [get_price("top")]}],
    }
    [draft] = load_setup(file, draft=True)
    assert (draft.status, dump_setup()) == ("draft", before)
    submit(draft, user=None)
    assert price(sku="NEW", customer="buyer") == "30.00"
    undo(draft, user=None)
    assert dump_setup() == before


def test_a_draft_that_could_never_be_applied_is_refused():
    with pytest.raises(Refusal, match="P has prices in “each”"):
        load_setup({"products": [{"sku": "P", "units": ["kg"]}]}, draft=True)
    assert models.ChangeSet.objects.count() == 1


def test_of_two_drafts_on_one_rule_the_second_is_a_conflict():
    [first], [second] = (load_setup({"rules": [less(percent)]}, draft=True) for percent in (6, 7))
    submit(first, user=None)
    with pytest.raises(Conflict, match="Price rule “main” has changed in the meantime"):
        submit(second, user=None)
    assert price() == "94.00"


def test_two_drafts_cannot_both_add_the_same_object():
    rate = {"base": "USD", "currency": "EUR"}
    [first], [second] = (load_setup({"rates": [rate | {"rate": n}]}, draft=True) for n in ("0.8", "0.9"))
    submit(first, user=None)
    with pytest.raises(Conflict, match="Exchange rate “USD to EUR”"):
        submit(second, user=None)
    assert price(currency="EUR") == "76.00"


def test_a_draft_that_names_what_has_been_deleted_is_a_conflict():
    load(rules=[less(20, "other")])
    [draft] = load_setup({"contracts": [{"code": "default", "rules": [{"rule": "other"}]}]}, draft=True)
    delete_objects(models.Rule.objects.filter(code="other"), user=None)
    with pytest.raises(Conflict, match="Contract “default”: There is no price rule “other”"):
        submit(draft, user=None)
    assert price() == "95.00"


def test_a_new_name_does_not_stand_in_the_way_of_an_undo():
    [change_set] = load(rules=[less(50)])
    load(rules=[{"code": "main", "name": "Trade"}])
    undo(change_set, user=None)
    assert (price(), models.Rule.objects.get().name) == ("95.00", "Trade")


def test_the_rest_is_undone_where_some_has_changed_since():
    [change_set] = load(
        categories=[{"code": "new"}],
        products=[{"sku": "R", "category": "new"}],
        price_lists=[
            {"code": "l", "offers": offers("1:200") + offers("1:20", sku="Q") + offers("1:3", sku="R")}
        ],
        rules=[less(50)],
    )
    submit(draft_of(offers("1:4", sku="R")), user=None)
    with pytest.raises(Conflict, match="The prices of R have changed"):
        undo(change_set, user=None)
    assert price() == "100.00"
    reverse = undo(change_set, user=None, the_rest=True)
    assert [price(sku=sku) for sku in "PQR"] == ["95.00", "9.50", "3.80"]
    assert reverse.reason == f"Undo change set {change_set.pk}, except for R, category “new”, product “R”"


def test_undoing_the_rest_is_refused_where_nothing_is_left():
    [change_set] = load(rules=[less(50)])
    load(rules=[less(7)])
    with pytest.raises(Refusal, match="nothing is left to undo"):
        undo(change_set, user=None, the_rest=True)
    assert price() == "93.00"


def test_an_object_that_is_now_in_use_is_not_deleted_by_an_undo():
    [adding] = load(accounts=[{"code": "acme"}])
    submit(draft_of(offers("1:60", audience="account:acme")), user=None)
    with pytest.raises(Conflict, match="Account “acme”: It cannot be deleted while offers name it"):
        undo(adding, user=None)


def test_a_deleted_account_comes_back_with_its_lists_and_contracts():
    load(
        accounts=[{"code": "acme"}],
        assignments=[{"account": "acme", "lists": [{"list": "l"}]}],
        contracts=[{"code": "deal", "accounts": ["acme"]}],
    )
    before = dump_setup()
    deletion = delete_objects(Account.objects.all(), user=None)
    assert deletion.summary == "1 account removed, 1 assignment removed, 1 contract changed"
    undo(deletion, user=None)
    assert dump_setup() == before


def test_an_object_in_use_is_not_deleted():
    with pytest.raises(Refusal, match="in use"):
        delete_objects(Product.objects.filter(sku="P"), user=None)
    assert price() == "95.00"


def test_a_list_that_is_deleted_keeps_its_history_and_gets_it_back():
    [adding] = load(price_lists=[{"code": "old", "offers": offers("1:7")}])
    pk = models.PriceList.objects.get(code="old").pk
    deletion = delete_list(pk, user=None)
    adding.refresh_from_db()
    assert (adding.price_list, adding.list_code, adding.changes.count()) == (None, "old", 1)
    undo(deletion, user=None)
    assert entered("old") == ["1:7"]
    assert models.PriceList.objects.get(code="old").change_sets.count() == 3


def test_an_undo_can_be_undone():
    load(products=[{"sku": "R"}], price_lists=[{"code": "m", "offers": offers("1:3", sku="R")}])
    after = dump_setup()
    undo(undo(last_undoable(), user=None), user=None)
    assert dump_setup() == after


def test_with_approval_of_lists_only_a_guarded_lists_offers_wait():
    load(price_lists=[{"code": "l", "requires_approval": True}])
    at_once, waiting = load(rules=[less(50)], price_lists=[{"code": "l", "offers": offers("1:200")}])
    assert (at_once.status, waiting.status, price()) == ("applied", "pending", "50.00")


def test_with_approval_of_everything_only_new_names_do_not_wait(people):
    load(settings={"approval": "everything"})
    renaming, waiting = load(products=[{"sku": "P", "name": "Pump"}, {"sku": "R"}], rules=[less(50)])
    assert (renaming.summary, renaming.status) == ("1 product renamed", "applied")
    assert (waiting.summary, waiting.status) == ("1 product added, 1 price rule changed", "pending")
    submit(prices := draft_of(offers("1:200")), user=None)
    assert (prices.status, price(), price(sku="R")) == ("pending", "95.00", "unknown_sku")
    apply(waiting, user=people[2])
    assert (waiting.approver, price()) == (people[2], "50.00")
    assert undo(waiting, user=people[2]).status == "pending"


def test_nobody_who_wrote_or_sent_a_change_approves_it(people):
    author, sender, approver = people
    load(settings={"approval": "everything"})
    submit(change_set := draft_of(offers("1:200"), by="author"), user=sender)
    for user in (author, sender):
        with pytest.raises(NotAllowed, match="second person"):
            apply(change_set, user=user)
    apply(change_set, user=approver)
    assert price() == "190.00"


def test_a_rejected_change_is_reopened_and_sent_again(people):
    author, _, approver = people
    load(settings={"approval": "everything"})
    rate = models.Rate(currency="EUR", rate=2)
    change_set = save_objects(rate.save, user=author)
    reject(change_set, user=approver, reason="Too high")
    assert (change_set.status_label, change_set.discarder) == ("Rejected", approver)
    assert open_decisions(change_set, author) == ["reopen"]
    reopen(change_set)
    assert open_decisions(change_set, author) == ["send", "discard"]
    submit(change_set, user=author)
    apply(change_set, user=approver)
    assert price(currency="EUR") == "190.00"


def test_undoing_takes_the_permissions_that_the_same_change_by_hand_would(make_staff):
    [change_set] = load(rules=[less(50)], price_lists=[{"code": "l", "requires_approval": True}])
    user = make_staff("clerk", "pricing.change_offer", "pricing.change_rule", "pricing.change_pricelist")
    assert open_decisions(change_set, user) == []
    user.user_permissions.add(Permission.objects.get(codename="change_pricingsettings"))
    assert open_decisions(change_set, User.objects.get(pk=user.pk)) == ["undo"]
