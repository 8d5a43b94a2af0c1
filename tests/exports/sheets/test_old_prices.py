import json
from io import StringIO

import pytest
from django.core.management import CommandError, call_command
from django.utils import timezone

from contracts.dates import read_moment
from pricing.services.changes.applying import apply
from tests.drafts import draft_of
from tests.shop import load, offers
from tests.workbooks import SentTable

pytestmark = pytest.mark.usefixtures("acme")


def run(old_at, *options):
    out, err = StringIO(), StringIO()
    call_command(
        "price_sheet", "--account", "acme", "--old-at", str(old_at), *options, stdout=out, stderr=err
    )
    return out.getvalue().splitlines(), err.getvalue()


def change(rows, effective=None):
    apply(draft_of(rows, effective=read_moment(effective)), user=None)


def test_a_scheduled_increase_gives_only_the_tier_that_rises():
    change(offers("1:11", "10:9"), "2090-03-01")
    assert run("2090-02-28", "--at", "2090-03-01") == (
        [
            "sku,name,currency,unit,min_quantity,max_quantity,price,old_price",
            "P,Pliers,USD,each,1,9,9.90,9.00",
        ],
        "",
    )


def test_a_past_moment_has_what_was_really_paid_where_breaks_move_and_prices_come_and_go():
    then = timezone.now()
    change(offers("1:10", "20:9") + offers("1-49:599", "100:499", sku="Q") + offers("1:0", sku="UNPRICED"))
    assert run(then)[0][1:] == [
        "P,Pliers,USD,each,10,19,9.00,8.10",
        "Q,Q,USD,each,50,99,,539.10",
        "Q,Q,USD,each,100,199,449.10,",
        "UNPRICED,UNPRICED,USD,each,1,,0.00,",
    ]


def test_a_contract_that_has_changed_since_counts_and_so_does_a_product_that_it_drops():
    then = timezone.now()
    load(contracts=[{"code": "deal", "discounts": [{"percent": "20"}], "exclude": {"skus": ["Q"]}}])
    answer = json.loads(run(then, "--format", "json")[0][0])
    assert [(row["sku"], row["old_price"], row["price"]) for row in answer["results"]] == [
        ("P", "9.00", "8.00"),
        ("P", "8.10", "7.20"),
        ("Q", "539.10", "599.00"),
        ("Q", "449.10", "499.00"),
    ]


def test_before_anything_was_entered_the_dates_of_todays_offers_decide_with_a_warning():
    load(price_lists=[{"code": "l", "offers": offers("1:8", valid_until="2019-12-31") + offers("1:10")}])
    out, err = run("2019-06-01")
    assert out[1:] == ["P,Pliers,USD,each,1,,9.00,7.20"]
    assert "Nothing had been entered by 1 Jun 2019" in err


def test_a_price_that_a_provider_did_not_give_is_never_shown_as_gone(unanswered):
    with pytest.raises(CommandError, match="P: The system that provides its price did not answer"):
        run("2090-01-01")


@pytest.mark.parametrize("kind", ["oro", "adobe", "bmecat"])
def test_a_format_with_no_place_for_it_refuses(kind):
    with pytest.raises(CommandError, match="no place for an old price"):
        run("2090-01-01", "--format", kind)


def test_a_bad_date_names_the_option():
    with pytest.raises(CommandError, match="--old-at: “soon” is not a date"):
        run("soon")


def test_a_workbook_has_old_beside_new_with_the_percentage(tmp_path):
    change(offers("1:11", "10:9"), "2090-03-01")
    run("2090-02-28", "--at", "2090-03-01", "--output", tmp_path / "changes.xlsx")
    table = SentTable((tmp_path / "changes.xlsx").read_bytes())
    assert table.heading[2:4] == ["Old prices of: 28 Feb 2090", "New prices from: 1 Mar 2090"]
    assert table.rows == [("P", "Pliers", None, "each", 1, 9, 9, 9.9, 0.1, None)]
