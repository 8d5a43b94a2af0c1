import json

import pytest
from django.core.management import CommandError, call_command

from tests.shop import entered, load, offers, one_list, price


@pytest.fixture(autouse=True)
def _shop(db):
    one_list("1-99:599", "200:499")


@pytest.fixture
def run(capsys):
    def output(*args):
        call_command(*map(str, args))
        return capsys.readouterr().out

    return output


def test_a_readable_quote_has_the_total_the_table_and_the_reasons(run):
    assert run("quote", "P", "5").splitlines() == [
        "5 each of P at $599.00: $2,995.00",
        "",
        "Tiers",
        "  1–99                 $599.00",
        "  100–199              no price",
        "  200 or more          $499.00",
        "",
        "Why this price",
        "  $599.00 from list “l”, assigned at system level.",
        "  List l (system level).",
        "    won   $599.00 for 1–99.",
        "    lost  $499.00 for 200 or more. It does not cover 5.",
    ]


def test_a_list_of_requests_gives_a_list_of_answers(run, tmp_path):
    path = tmp_path / "request.json"
    path.write_text(json.dumps([{"lines": [{"sku": "P", "quantity": q}]} for q in ("1", "150")]), "utf-16")
    assert [answer["total"] for answer in json.loads(run("quote", "--request", path))] == ["599.00", None]


def test_a_setup_file_is_read_without_floats_and_dumped(run, tmp_path):
    path = tmp_path / "setup.json"
    path.write_text('{"price_lists": [{"code": "l", "offers": [{"sku": "P", "price": 0.1}]}]}', "utf-8-sig")
    assert "0 added, 1 changed, 1 removed" in run("load_setup", path)
    assert json.loads(run("dump_setup"))["price_lists"][0]["offers"][0]["price"] == "0.1"


def test_check_prices_fails_only_on_errors(run, capsys):
    assert run("check_prices", "--list", "l") == "warning gap: P: No price for 100–199. (list l, USD)\n"
    with pytest.raises(CommandError, match="1 of the findings would block a purchase"):
        run("check_prices", "--store", "us", "--json")
    [finding] = json.loads(capsys.readouterr().out)
    wanted = {"kind": "gap", "severity": "error", "sku": "P", "min": "100", "max": "199", "store": "us"}
    assert finding.items() >= wanted.items()


def test_recalculate_and_undo(run):
    load(settings={"calculation": "deferred"})
    load(price_lists=[{"code": "l", "offers": offers("1:8")}])
    assert (run("recalculate"), price()) == ("Recalculated 1 product.\n", "8.00")
    assert "1 added, 1 changed, 0 removed" in run("undo_changes", "--last")
    assert entered() == ["1-99:599", "200:499"]


def test_undo_names_what_has_changed_since_and_can_leave_it(run):
    [both] = load(
        constants=[{"code": "fee", "value": "1"}], price_lists=[{"code": "l", "offers": offers("1:8")}]
    )
    load(constants=[{"code": "fee", "value": "2"}])
    with pytest.raises(CommandError, match=r"Constant “fee” has changed.*--rest"):
        run("undo_changes", str(both.pk))
    assert run("undo_changes", str(both.pk), "--rest").endswith("Left as it is: constant “fee”.\n")
    assert entered() == ["1-99:599", "200:499"]


@pytest.mark.parametrize(
    ("args", "words"),
    [
        (["quote", "P", "150"], "quantity_gap: There is no price for 100–199"),
        (["quote", "P"], "Give either a SKU and a quantity"),
        (["quote", "P", "1", "--store", "uk"], "no store “uk”"),
        (["load_setup", "missing.json"], "Cannot read missing.json"),
        (["load_setup", __file__], "not valid JSON"),
        (["check_prices", "--contract", "x"], "no contract “x”"),
        (["check_prices", "--at", "soon"], "--at: “soon” is not a date"),
        (["undo_changes"], "Give either"),
        (["undo_changes", "999999"], "no change set 999999"),
    ],
)
def test_a_refusal_names_its_cause(run, args, words):
    with pytest.raises(CommandError, match=words):
        run(*args)
