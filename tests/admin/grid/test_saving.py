import pytest

from pricing.models import ChangeSet, Offer, PriceList
from tests.admin.grid.opened import Opened
from tests.shop import entered, load, offers, one_list, price

pytestmark = pytest.mark.django_db


@pytest.fixture
def grid(admin_client):
    one_list("1:7", "11:6", "21:5")
    return Opened(admin_client)


def test_a_save_is_one_change_set(grid):
    assert grid.save({"0:1": "7.50", "0:11": "", "0:21": "5", "0:50": "0"}, reason="Spring") == {
        "saved": True
    }
    assert (entered(), price(50)) == (["1:7.5", "21:5", "50:0"], "0.00")
    made = ChangeSet.objects.filter(source="grid").values_list("reason", "added", "changed", "removed")
    assert list(made) == [("Spring", 1, 1, 1)]


def test_a_check_finds_the_gap_and_writes_nothing(grid):
    answer = grid.check({"0:1": {"max": {"text": "5"}}})
    assert list(answer["findings"].values()) == [
        [{"text": "No price for 6–10.", "isGap": True, "gap": ["6", "10"]}]
    ]
    assert entered() == ["1:7", "11:6", "21:5"]


@pytest.mark.parametrize(
    ("text", "beside", "read"),
    [
        ("6,50", None, "6.50"),
        ("1.234", None, "1.234"),
        ("$1,234.50", None, "1234.50"),
        ("1.234,50 USD", None, "1234.50"),
        ("1,234", None, None),
        ("1.234", [], None),
        ("1.234", ["6,50"], "1234.00"),
        ("1.234", ["6.50"], "1.234"),
        ("1,234", ["6,50"], "1.234"),
        ("1,234", ["$6.50"], "1234.00"),
        ("1,234", ["6,50", "6.50"], None),
    ],
)
def test_a_number_is_read_rightly_or_asked_about(grid, text, beside, read):
    """`beside` is the rest of the paste, or None if the number was typed."""
    entry = {"text": text, "paste": None if beside is None else 0}
    verdict = grid.check({"0:1": {"price": entry}}, pastes={0: [text, *(beside or [])]})["cells"]["0:1"]
    if read:
        assert verdict["read"]["price"] == read
    else:
        assert sorted(verdict["readings"].values()) == ["1.234", "1234"]


def test_someone_who_types_decimal_commas_is_asked_about_a_point(grid):
    assert "could be 1.234 or 1234" in grid.check({"0:1": "1.234", "0:11": "6,50"})["cells"]["0:1"]["error"]
    grid.save({"0:1": {"price": {"text": "1.234", "mark": "comma"}}, "0:11": "6,50"})
    assert entered() == ["1:1234", "11:6.5", "21:5"]


@pytest.mark.parametrize(
    ("key", "entry", "cause"),
    [
        ("0:11", "€6,50", "is not in USD"),
        ("0:11", "-6", "negative"),
        ("0:11", "5%", "percentage"),
        ("0:11", "#REF!", "spreadsheet error"),
        ("0:11", "0.1234567891", "more than 9 decimals"),
        ("0:11", {"max": {"text": "5"}}, "under the minimum"),
        ("0:11", {"max": {"text": "$50"}}, "not a quantity"),
        ("0:50", {"max": {"text": "60"}}, "needs a price"),
    ],
)
def test_one_bad_cell_saves_none(grid, key, entry, cause):
    assert cause in grid.save({"0:1": "8", key: entry})["cells"][key]["error"]
    assert entered() == ["1:7", "11:6", "21:5"]


@pytest.mark.parametrize(
    ("key", "theirs", "mine", "shown"),
    [
        ("0:11", "6.5", "6.2", "$6.50"),
        ("0:11", "6.5", "", "$6.50"),
        ("0:11", "", "6.2", None),
        ("0:50", "4", "3", "$4.00"),
    ],
)
def test_the_second_to_edit_a_cell_meets_a_conflict(grid, key, theirs, mine, shown):
    grid.save({key: theirs})
    after_theirs = entered()
    cells = grid.save({"0:1": "8", key: mine})["cells"]
    conflict = cells[key]["conflict"]
    assert (conflict["editor"], conflict["theirs"] and conflict["theirs"]["priceShown"]) == ("admin", shown)
    assert "conflict" not in cells["0:1"]
    assert entered() == after_theirs


def test_other_cells_and_equal_changes_are_no_conflict(grid):
    grid.save({"0:1": "8", "0:21": "", "0:50": "4"})
    assert grid.save({"0:11": "6.5", "0:21": "", "0:50": "4"}) == {"saved": True}
    assert entered() == ["1:8", "11:6.5", "50:4"]


def test_a_price_that_was_ended_conflicts_with_its_successor(grid):
    succession = offers("1:7", valid_until="2000-12-31") + offers("1:9", valid_from="2001-01-01")
    load(price_lists=[{"code": "l", "offers": succession}])
    theirs = grid.save({"0:1": "8"})["cells"]["0:1"]["conflict"]["theirs"]
    assert theirs["priceShown"] == "$9.00"
    grid.save({"0:1": {"token": theirs["token"], "price": {"text": "8"}}})
    assert (price(), price(at="2000-06-01")) == ("8.00", "7.00")


def test_a_new_tier_takes_the_terms_of_its_line(admin_client):
    terms = {"valid_from": "2130-01-01", "valid_until": "2130-06-30", "precedence": 2, "currency": "EUR"}
    load(products=[{"sku": "P"}], price_lists=[{"code": "l", "offers": offers("1:7", **terms)}])
    Opened(admin_client, when="future").save({"0:10": "6,50 €"})
    assert (
        str(Offer.objects.latest("pk"))
        == "€6.50 for 10 or more, from 1 Jan 2130 until 30 Jun 2130, precedence 2"
    )


def test_a_guarded_list_waits_for_approval(grid):
    PriceList.objects.update(requires_approval=True)
    grid.save({"0:1": "8"})
    assert (price(), ChangeSet.objects.first().status) == ("7.00", "pending")
    assert "1 change to this list is waiting for approval" in Opened(grid.client).response.text


def test_a_request_that_the_page_did_not_make_is_refused(grid):
    assert "out of date" in grid.save({"0:1": {"token": "x", "price": {"text": "8"}}})["refusal"]
    assert "cells.0:1.at" in grid.save({"0:1": {"at": "NaN"}})["refusal"]
    assert grid.client.post(grid.data["saveUrl"], "[", content_type="application/json").status_code == 400


def test_a_save_takes_few_queries_however_many_cells(admin_client, django_assert_max_num_queries):
    load(products=[{"sku": f"S{n:02}"} for n in range(50)], price_lists=[{"code": "l"}])
    grid = Opened(admin_client)
    with django_assert_max_num_queries(100):  # Over half are for the effect, which is worked out first.
        grid.save({f"{line}:{at}": "5" for line in range(50) for at in (1, 10)})
    assert Offer.objects.count() == 100
