from decimal import Decimal

import pytest
from django.utils import timezone

from catalog.models import Product
from pricing.models import ChangeSet, Constant, PriceList, PricingSettings
from pricing.services.changes.applying import apply, submit
from pricing.services.changes.drafts import reject, reopen
from pricing.services.changes.mending import replace_edits, replace_object
from pricing.services.changes.objects.recording import rehearsal
from pricing.services.changes.undo import undo
from pricing.services.config.saving import save_objects
from pricing.services.errors import Conflict, NotAllowed, Refusal
from pricing.services.setup import load_setup
from tests.drafts import draft_of
from tests.shop import entered, load, offers, one_list

pytestmark = pytest.mark.django_db


@pytest.fixture(autouse=True)
def _shop():
    one_list("1:7", "10:6")
    load(products=[{"sku": "Q"}], constants=[{"code": "a", "value": "1"}, {"code": "b", "value": "1"}])


@pytest.fixture
def people(make_staff):
    PricingSettings.objects.update_or_create(pk=1, defaults={"approval": "everything"})
    return [make_staff(name, "pricing.approve_changeset") for name in ("author", "mender", "approver")]


def set_values(**values):
    for code, value in values.items():
        constant = Constant.objects.get(code=code)
        constant.value = value
        constant.save()


def reopened(author, approver):
    change_set = save_objects(lambda: set_values(a=50, b=60), user=author)
    reject(change_set, user=approver)
    reopen(change_set)
    return change_set


def mend(change_set, sku, edits_of):
    change = change_set.changes.get(sku=sku)
    return replace_edits(change, edits_of(change.edits), user=None)


def priced(edit, price):
    return edit._replace(after=edit.after._replace(price=Decimal(price)))


def test_a_mended_object_is_approved_by_a_third_person(people):
    author, mender, approver = people
    first, second = reopened(author, approver).object_changes.all()
    with rehearsal() as recorder:
        set_values(a=5)
    replace_object(first, recorder.changes, user=mender)
    change_set = replace_object(second, [], user=mender)
    assert change_set.summary == "1 constant changed"
    assert change_set.object_changes.get().pk == first.pk
    submit(change_set, user=author)
    for user in (author, mender):
        with pytest.raises(NotAllowed):
            apply(change_set, user=user)
    apply(change_set, user=approver)
    assert dict(Constant.objects.values_list("code", "value")) == {"a": 5, "b": 1}


def test_only_a_draft_is_mended(people):
    change_set = save_objects(lambda: set_values(a=50), user=people[0])
    with pytest.raises(Refusal, match="is awaiting approval, and only a draft"):
        replace_object(change_set.object_changes.get(), [], user=people[0])


def test_an_approval_of_an_earlier_version_is_refused(people):
    author, other, approver = people
    change_set = save_objects(lambda: set_values(a=50), user=author)
    seen = ChangeSet.objects.get(pk=change_set.pk)
    reject(change_set, user=other)
    reopen(change_set)
    with pytest.raises(Conflict, match="reopened"):
        apply(ChangeSet.objects.get(pk=change_set.pk), user=approver)
    submit(change_set, user=author)
    with pytest.raises(Conflict, match="reopened"):
        apply(seen, user=approver)
    with pytest.raises(Conflict, match="reopened"):
        apply(change_set, user=approver, sent_at=timezone.now())
    assert Constant.objects.get(code="a").value == 1


def test_offers_are_mended_and_counted_again():
    change_set = draft_of([*offers("1:80", "20:5"), *offers("1:3", sku="Q")])
    assert (change_set.edit_summary, change_set.unchanged) == ("2 added, 1 changed, 1 removed", 0)
    mend(change_set, "P", lambda edits: [priced(edits[0], "8"), edits[2]])
    change_set = mend(change_set, "Q", lambda edits: [])
    assert (change_set.edit_summary, change_set.unchanged) == ("1 added, 1 changed, 0 removed", 1)
    assert change_set.summary == "1 price raised, 1 added"
    assert (change_set.products, change_set.lists[0].products) == (1, 1)
    submit(change_set, user=None)
    assert (entered(), entered(sku="Q")) == (["1:8", "10:6", "20:5"], [])
    undo(change_set, user=None)
    assert entered() == ["1:7", "10:6"]


def test_a_new_list_or_product_is_left_out_only_after_its_offers():
    lists = [{"code": "l", "offers": offers("1:8")}, {"code": "new", "offers": offers("1:2", sku="NEW")}]
    [change_set] = load_setup({"products": [{"sku": "NEW"}], "price_lists": lists}, draft=True)
    for change in change_set.object_changes.all():
        with pytest.raises(Refusal, match="Leave those offers out first"):
            replace_object(change, [], user=None)
    mend(change_set, "NEW", lambda edits: [])
    for change in change_set.object_changes.all():
        change_set = replace_object(change, [], user=None)
    submit(change_set, user=None)
    assert (change_set.list_code, change_set.new_products, entered()) == ("l", 0, ["1:8"])
    assert (PriceList.objects.count(), Product.objects.count()) == (1, 2)


def test_a_mended_offer_must_be_valid():
    change_set = draft_of(offers("1:80", "10:6"))
    with pytest.raises(Refusal, match="P: "):
        mend(change_set, "P", lambda edits: [priced(edits[0], "-1")])
    assert change_set.changes.get().edits[0].after.price == 80


def test_an_undo_cannot_be_rewritten(people):
    author, _, approver = people
    apply(change_set := draft_of(offers("1:8", "10:6"), by="author"), user=approver)
    reject(reverse := undo(change_set, user=author), user=approver)
    reopen(reverse)
    with pytest.raises(Refusal, match="can only put back"):
        mend(reverse, "P", lambda edits: [priced(edits[0], "1")])
