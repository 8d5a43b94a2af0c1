import pytest
from django.template import Context, Template

from pricing.models import ObjectChange
from pricing.services.changes.objects.recording import object_change
from pricing.services.changes.objects.wording import word_changes, wordings
from pricing.services.data.objects import TABLES
from tests.shop import load
from tests.steps import COMBINED, adjust, branch, get_price

pytestmark = pytest.mark.django_db


def change(section, before, after):
    table = TABLES[section]
    return object_change(table, 1, *(None if each is None else table.parse(each) for each in (before, after)))


def said(section, before, after):
    """By heading, the old and the new lines. A star marks one that differs."""
    [(_, fields)] = word_changes([change(section, before, after)])
    return {
        field.heading: tuple(
            " | ".join("  " * line.depth + line.text + "*" * line.differs for line in side)
            for side in (field.old, field.new)
        )
        for field in fields
    }


@pytest.mark.parametrize("section", TABLES)
def test_every_field_has_a_wording(section):
    assert set(wordings(section)) == set(TABLES[section].entry.model_fields)
    headings = [wording.heading for wording in wordings(section).values()]
    assert len(set(headings)) == len(headings)


def test_a_rule_shows_all_its_steps_and_marks_those_that_differ():
    load(price_lists=[{"code": "std", "name": "Standard"}])
    old, new = (
        {"code": "r", "steps": [get_price("std"), branch(({"groups": ["trade"]}, adjust(percent)))]}
        for percent in ("-5", "-50")
    )
    same = "Get price from Standard | Take the first path that fits |   When the shopper's group is trade:"
    assert said("rules", old, new) == {
        "Steps": (f"{same} |     Mark down 5%*", f"{same} |     Mark down 50%*")
    }


@pytest.mark.parametrize(
    ("section", "same", "new", "expected"),
    [
        ("settings", {}, {"combining": "lowest"}, ("Combining of lists", "By priority*", "By lowest price*")),
        ("products", {"sku": "P"}, {"min_order": "1500.50"}, ("Minimum order", "None*", "1,500.5*")),
        (
            "products",
            {"sku": "P"},
            {"units": ["m", "kg"]},
            ("Sold in", "Its usual unit*", "m (default)* | kg*"),
        ),
        (
            "products",
            {"sku": "P", "units": ["each", "box"]},
            {"unit_sizes": {"box": "100"}},
            ("Unit sizes", "None*", "1 box is 100 each*"),
        ),
        (
            "customers",
            {"username": "u"},
            {"price_codes": {"club": "gold"}},
            ("Price codes", "None*", "club: gold*"),
        ),
        ("price_lists", {"code": "l"}, {"active": False}, ("Active", "Yes*", "No*")),
        (
            "price_lists",
            {"code": "l"},
            {"schedule": [{"until": "2030-06-30"}]},
            ("Schedule", "Always*", "Until 30 Jun 2030*"),
        ),
        (
            "assignments",
            {"lists": [{"list": "a"}]},
            {"lists": [{"list": "b", "merge": False}, {"list": "a"}]},
            ("Lists, by priority", "a", "b (does not merge)* | a"),
        ),
        (
            "constants",
            {"code": "c"},
            {"values": {"EUR": "2.50"}},
            ("Values by currency", "None*", "2.5 in EUR*"),
        ),
        ("contracts", {"code": "c"}, {"until": "2030-06-30"}, ("Until", "No end*", "30 Jun 2030*")),
        (
            "contracts",
            {"code": "c"},
            {"include": {"categories": ["tools"], "skus": ["P"]}},
            ("Includes", "Every product*", "Category tools* | Product P*"),
        ),
        (
            "contracts",
            {"code": "c"},
            {"rules": [{"rule": "r", "from": "2030-01-01"}]},
            ("Price rules", "None*", "r, from 1 Jan 2030*"),
        ),
    ],
)
def test_only_the_field_that_differs_is_shown(section, same, new, expected):
    assert said(section, same, same | new) == {expected[0]: expected[1:]}


def test_a_creation_and_a_deletion_show_what_is_filled_in():
    rate = {"base": "USD", "currency": "EUR", "rate": "0.9"}
    assert said("rates", None, rate) == {
        "From currency": ("", "USD"),
        "To currency": ("", "EUR"),
        "Rate": ("", "0.9"),
    }
    assert said("rates", rate, None)["Rate"] == ("0.9", "")


def test_a_long_set_shows_only_what_comes_and_goes():
    old, new = ({"code": "c", "accounts": [f"a{n:02}" for n in range(start, start + 30)]} for start in (0, 1))
    assert said("contracts", old, new) == {"Accounts": ("a00*", "a30*")}
    assert word_changes([change("contracts", old, new)])[0].fields[0].unchanged == 29


def test_objects_that_share_a_name_are_told_apart_by_their_codes():
    load(groups=[{"code": "a", "name": "Trade"}, {"code": "b", "name": "Trade"}])
    old = {"code": "acme", "group": "a"}
    assert said("accounts", old, old | {"group": "b"}) == {"Group": ("a*", "b*")}
    assert said("accounts", old, old | {"group": None}) == {"Group": ("Trade*", "None*")}


def test_the_whole_sample_shop_is_worded_with_a_few_queries(sample_shop, django_assert_max_num_queries):
    changes = list(ObjectChange.objects.all())
    with django_assert_max_num_queries(10):
        worded = word_changes(changes)
    assert {each.change.section for each in worded} >= {"rules", "contracts", "assignments", "products"}
    assert all(each.fields for each in worded)


def test_the_tag_escapes_what_users_typed():
    changes = [change("rules", None, {"code": "r", "name": "<b>", "steps": [COMBINED]})]
    page = Template("{% load edits %}{% object_changes changes %}").render(Context({"changes": changes}))
    assert "Price rule “&lt;b&gt;”" in page
    assert "<b>" not in page
