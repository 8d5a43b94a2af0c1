import json
from io import StringIO

import pytest
from django.core.management import CommandError, call_command
from django.utils import timezone

from pricing.services.changes.applying import submit
from tests.drafts import draft_of
from tests.shop import load, offers

pytestmark = pytest.mark.usefixtures("acme")


def run(*options):
    out, err = StringIO(), StringIO()
    call_command("price_sheet", "--account", "acme", *options, stdout=out, stderr=err)
    return out.getvalue().splitlines(), err.getvalue().splitlines()


def test_it_prints_a_row_for_each_tier_that_the_account_pays():
    assert run() == (
        [
            "sku,name,currency,unit,min_quantity,max_quantity,price",
            "P,Pliers,USD,each,1,9,9.00",
            "P,Pliers,USD,each,10,,8.10",
            "Q,Q,USD,each,1,99,539.10",
            "Q,Q,USD,each,200,,449.10",
        ],
        [],
    )


def test_json_has_the_gaps_and_a_category_takes_in_those_below_it(tmp_path):
    run("--category", "tools", "--at", "2030-01-05", "--output", tmp_path / "a.json")
    assert json.loads((tmp_path / "a.json").read_text()) == {
        "store": "us",
        "account": "acme",
        "customer": None,
        "market": None,
        "currency": "USD",
        "at": "2030-01-05T05:00:00Z",
        "results": [
            {
                "sku": "Q",
                "name": "Q",
                "category": ["Tools", "Drills"],
                "unit": "each",
                "price_per": 1,
                "tiers": [
                    {"min": "1", "max": "99", "price": "539.10"},
                    {"min": "200", "max": None, "price": "449.10"},
                ],
                "gaps": [{"min": "100", "max": "199"}],
            }
        ],
    }


def test_as_of_gives_the_prices_as_they_stood():
    then = timezone.now().isoformat()
    load(price_lists=[{"code": "l", "offers": offers("1:20")}])
    assert run()[0][1] == "P,Pliers,USD,each,1,,18.00"
    assert run("--as-of", then)[0][1] == "P,Pliers,USD,each,1,9,9.00"


def test_a_name_is_never_a_formula():
    load(products=[{"sku": "P", "name": "=1+1"}])
    assert run()[0][1] == "P,'=1+1,USD,each,1,9,9.00"


def test_a_price_that_is_not_known_is_refused_and_the_earlier_file_stays(unanswered, tmp_path):
    path = tmp_path / "prices.csv"
    path.write_text("earlier")
    with pytest.raises(CommandError, match="P: The system that provides its price did not answer"):
        run("--output", path)
    assert [(each.name, each.read_text()) for each in tmp_path.iterdir()] == [("prices.csv", "earlier")]


def test_a_refusal_prints_no_rows(unanswered, capsys):
    with pytest.raises(CommandError):
        call_command("price_sheet")
    assert capsys.readouterr().out == ""


def test_skipping_errors_lists_what_is_left_out(unanswered):
    rows, warnings = run("--skip-errors")
    assert [row[0] for row in rows[1:]] == ["Q", "Q"]
    assert warnings == ["Left out 1 product:", "P: The system that provides its price did not answer."]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--category", "nails"], "There is no category “nails”"),
        (["--store", "uk"], "There is no store “uk”"),
        (["--customer", "buyer"], "a customer or an account, not both"),
        (["--at", "soon"], "at: “soon” is not a date"),
        (["--format", "json", "--output", "{tmp}/a.csv"], "must end in .json"),
        (["--output", "{tmp}/missing/a.csv"], "Cannot write"),
        (["--output", "{tmp}"], "it is a folder"),
    ],
)
def test_a_mistake_is_named(options, message, tmp_path):
    with pytest.raises(CommandError, match=message):
        run(*(each.format(tmp=tmp_path) for each in options))
    assert not list(tmp_path.iterdir())


def test_it_warns_of_changes_that_wait_for_a_recalculation():
    load(settings={"calculation": "deferred"})
    submit(draft_of(offers("1:20")), user=None)
    rows, warnings = run()
    assert rows[1] == "P,Pliers,USD,each,1,9,9.00"
    assert warnings == ["Some changes are not in these prices yet: they wait for the next recalculation."]
