"""Any open change set, seen in the shop before it is applied."""

import io

import pytest

from catalog.models import Product
from contracts.models import Account
from pricing.imports.options import ImportOptions
from pricing.imports.plan.importing import plan_import
from pricing.models import Assignment
from pricing.services.changes.applying import apply
from pricing.services.changes.drafts import Draft
from pricing.services.changes.objects.recording import rehearsal
from pricing.services.data import drafted
from pricing.services.setup import load_setup
from tests.preview.pages import tiers
from tests.shop import load, offers, one_list, table
from tests.steps import COMBINED, calculate

pytestmark = pytest.mark.django_db

BY_SKU = "/preview/product/"


def less(percent, code="deal", **fields):
    return {"code": code, "steps": [COMBINED, {"do": "adjust", "percent": f"-{percent}"}], **fields}


def drafted_setup(**sections):
    [change_set] = load_setup(sections, draft=True)
    return change_set


@pytest.fixture(autouse=True)
def shop(db):
    one_list("1:100", "10:80")
    load(
        accounts=[{"code": "acme"}],
        customers=[{"username": "buyer", "account": "acme"}, {"username": "other"}],
        rates=[{"base": "USD", "currency": "EUR", "rate": "0.9"}],
        price_lists=[{"code": "own", "offers": offers("1:60")}],
        rules=[less(5)],
        contracts=[{"code": "deal", "accounts": ["acme"], "rules": [{"rule": "deal"}]}],
    )


DRAFTS = {
    "rule": ({"rules": [less(50)]}, {"customer": "buyer"}, ["1-9:50.00", "10:40.00"]),
    "contract": (
        {"contracts": [{"code": "deal", "accounts": []}]},
        {"customer": "buyer"},
        ["1-9:100.00", "10:80.00"],
    ),
    "rate": (
        {"rates": [{"base": "USD", "currency": "EUR", "rate": "0.5"}]},
        {"currency": "EUR"},
        ["1-9:50.00", "10:40.00"],
    ),
    "assignment": (
        {"assignments": [{"account": "acme", "lists": [{"list": "own"}]}]},
        {"customer": "buyer"},
        ["1:57.00"],
    ),
    "new store": (
        {"stores": [{"code": "ca", "default_contract": "deal"}]},
        {"store": "ca"},
        ["1-9:95.00", "10:76.00"],
    ),
    "product": ({"products": [{"sku": "P", "min_order": "12"}]}, {}, ["12:80.00"]),
    "customer": (
        {"customers": [{"username": "other", "account": "acme"}]},
        {"customer": "other"},
        ["1-9:95.00", "10:76.00"],
    ),
    "new shopper": (
        {
            "accounts": [{"code": "new"}],
            "customers": [{"username": "new", "account": "new"}],
            "rules": [less(20, "new")],
            "contracts": [{"code": "new", "accounts": ["new"], "rules": [{"rule": "new"}]}],
        },
        {"customer": "new"},
        ["1-9:80.00", "10:64.00"],
    ),
    "two lists and a new variant": (
        {
            "products": [{"sku": "P-XL", "parent": "P"}],
            "price_lists": [
                {"code": "l", "offers": offers("1:110")},
                {"code": "new", "offers": offers("5:70", sku="P-XL")},
            ],
            "assignments": [{"lists": [{"list": "new"}, {"list": "l"}]}],
        },
        {"sku": "P-XL"},
        ["1-4:110.00", "5:70.00"],
    ),
}


@pytest.mark.parametrize("few_objects", [0, 500])
@pytest.mark.parametrize(("sections", "query", "charged"), DRAFTS.values(), ids=DRAFTS)
def test_the_table_shown_is_what_is_charged_once_applied(
    visit, monkeypatch, few_objects, sections, query, charged
):
    monkeypatch.setattr(drafted, "FEW_OBJECTS", few_objects)
    change_set, query = drafted_setup(**sections), {"sku": "P", **query}
    page = visit(BY_SKU, draft=change_set.pk, **query)
    assert page.href("Open the change set") == f"/admin/pricing/changeset/{change_set.pk}/change/"
    assert f"as if it were applied: {change_set.summary}." in page.one("#draft-notice").text
    assert tiers(visit(BY_SKU, **query)) != tiers(page)
    apply(change_set, user=None)
    assert table(**query) == charged
    assert tiers(visit(BY_SKU, **query)) == tiers(page)


def test_the_banner_leads_to_what_the_draft_creates(visit):
    page = visit(draft=drafted_setup(**DRAFTS["new shopper"][0]).pk)
    assert page.one(".card-price").text == "from $80.00 each"
    for place in ("the contract “new”", "the customer “new”", "the account “new”"):
        assert visit(page.href(place)).one(".card-price").text == "from $64.00 each"


@pytest.mark.parametrize(
    ("sections", "lowest"),
    [
        ({"rules": [less(50)]}, "$38.00"),
        ({"constants": [{"code": "rebate", "value": "6"}]}, "$70.00"),
        ({"contracts": [{"code": "base", "rules": [{"rule": "deal"}]}]}, "$76.00"),
    ],
    ids=["nested rule", "constant", "base contract"],
)
def test_the_banner_leads_to_the_shoppers_whom_a_rule_reaches(visit, sections, lowest):
    steps = [{"do": "nest", "rule": "deal"}, calculate("price - const('rebate')")]
    load(
        groups=[{"code": "trade"}],
        constants=[{"code": "rebate", "value": "2"}],
        rules=[{"code": "outer", "steps": steps}, less(1, "apart")],
        contracts=[
            {"code": "base", "rules": [{"rule": "outer"}]},
            {"code": "heir", "base": "base", "groups": ["trade"]},
            {"code": "apart", "base": "base", "accounts": ["acme"], "rules": [{"rule": "apart"}]},
            {"code": "default", "base": "base"},
            {"code": "deal", "active": False},
        ],
        stores=[{"code": "web", "default_contract": "default"}],
    )
    page = visit(draft=drafted_setup(**sections).pk)
    assert page.texts("#draft-places a") == ["the contract “default”", "the contract “heir”"]
    for place in page.texts("#draft-places a"):
        assert visit(page.href(place)).one(".card-price").text == f"from {lowest} each"


def test_what_an_upload_creates_can_be_found_and_bought(visit, admin_client):
    file = io.BytesIO(b"sku,name,unit,market,price\nROPE,Hemp rope,coil,CA,12\nP,,coil,CA,900\n")
    options = ImportOptions(list_code="fresh", create_products=True)
    plan = plan_import(file=file, name="prices.csv", options=options, user=None)
    source = {"draft": plan.change_set.pk, "list": "fresh", "market": "CA"}
    assert visit(**source).texts(".card-price") == ["$900.00 per coil", "$12.00 per coil"]
    page = visit(visit(q="hemp", **source).href("Hemp rope"))
    assert tiers(page) == ["1 or more $12.00"]
    assert "Edit product" not in page.text
    [add] = (each.attrs["formaction"] for each in page.all("button") if each.text == "Add to cart")
    assert "$36.00" in admin_client.post(add, {"quantity": "3"}, follow=True).text
    assert not Product.objects.filter(sku="ROPE").exists()


def test_a_new_code_leaves_the_rest_of_the_draft_in_force(visit):
    with rehearsal() as recorder:
        account = Account.objects.get()
        account.code = "acme-inc"
        account.save()
        load(assignments=[{"account": "acme-inc", "lists": [{"list": "own"}]}])
        Assignment.objects.get(account=account).save()
    draft = Draft(source="form", user=None)
    draft.add_objects(recorder.changes)
    assert tiers(visit(BY_SKU, sku="P", customer="buyer", draft=draft.save().pk)) == ["1 or more $57.00"]
    apply(draft.change_set, user=None)
    assert table(customer="buyer") == ["1:57.00"]


def test_a_draft_that_has_been_overtaken_says_so(product):
    renaming, halving = (drafted_setup(rules=[rule]) for rule in (less(5, name="Five off"), less(50)))
    assert "cannot be applied" not in product(customer="buyer", draft=halving.pk).text
    load(rules=[less(10)])
    notice = product(customer="buyer", draft=halving.pk).one("#draft-notice").text
    assert "Price rule “deal” changed after this was drafted, so it cannot be applied as it is." in notice
    page = product(customer="buyer", draft=renaming.pk)
    assert (tiers(page)[0], "cannot be applied" in page.text) == ("1–9 $90.00", False)
