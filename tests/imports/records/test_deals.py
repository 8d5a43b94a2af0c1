"""Many deals' discounts and net prices as one spreadsheet, in and out."""

import io

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse

from contracts.models import Contract
from pricing.imports.deals.upload import DealUpload
from pricing.imports.options import ImportOptions
from pricing.models import ChangeSet
from pricing.services.changes.undo import last_undoable, undo
from tests.deals import day, give_deal, hardware_shop, pays, tiers
from tests.shop import load, offers
from tests.uploads import press, send, status


@pytest.fixture(autouse=True)
def _shop(db):
    hardware_shop()


def run(content, **options):
    file = io.BytesIO(content.encode() if isinstance(content, str) else content)
    return DealUpload().run(file=file, name="deals.csv", options=ImportOptions(**options), user=None)


def loaded(content, **options):
    """The warnings of a file that must load."""
    plan = run(content, **options)
    assert plan.errors == []
    return [each.message for each in plan.warnings]


def export(client, layout, kind="csv", **query):
    answer = client.get(reverse("pricing:deal-spreadsheet"), {"layout": layout, "format": kind, **query})
    return b"".join(answer.streaming_content)


def test_rows_make_the_deals_of_accounts_and_groups_in_one_change_set():
    before = ChangeSet.objects.count()
    file = (
        "Account;Group;Category;SKU;Min qty;Discount %;Net price;Per;Deal until\n"
        f"acme;;;;;5;;;{day(30)}\n"
        f"Acme;;Nuts and bolts;;;12,5%;;;{day(30)}\n"
        f"acme;;;DRILL;;;80,00;;{day(30)}\n"
        f"acme;;;DRILL;10;;$75,50;;{day(30)}\n"
        ";trade;;RIVET;;;42,00;100;\n"
    )
    assert loaded(file) == []
    assert ChangeSet.objects.count() == before + 1
    assert [pays("SAW"), pays("BOLT"), pays("RIVET", customer="bob")] == ["47.50", "8.75", "0.42"]
    assert tiers("DRILL") == ["1-9:80.00", "10:75.50"]
    assert pays("DRILL", on=31) == "100.00"
    assert run(file).change_set.is_empty


def test_rows_replace_what_the_deal_has_for_their_subject_and_nothing_else():
    give_deal()
    warnings = loaded("account,category,sku,discount,net price\nacme,fasteners,,20,\nacme,,DRILL,,78\n")
    assert [pays("BOLT"), pays("SAW"), tiers("DRILL")] == ["8.00", "47.50", ["1:78.00"]]
    assert warnings == [
        "“acme-deal” loses the net price of DRILL: $75.00 for 10 or more, which the file does not have."
    ]
    assert loaded("account,category,sku,delete\nacme,everything,,yes\nacme,,DRILL,yes\n") == []
    assert [pays("BOLT"), pays("SAW"), pays("DRILL")] == ["8.00", "50.00", "100.00"]
    assert Contract.objects.count() == 1


@pytest.mark.parametrize(
    "matrix",
    [
        "Contract\n\nCustomer,Everything,Nuts and bolts,tools\nacme,,20%,0\ntrade,3,,\nbolton,,,\n",
        ",Everything,fasteners,tools\nacme,,20%,0\ntrade,3,,\n",
        ",acme,trade\nEverything,,3\nfasteners,20%,\ntools,0,\n",
        "Category,Acme,group:trade,bolton\nEverything,,3,\nfasteners,20%,,\nTools,0,,\n",
    ],
)
def test_a_matrix_either_way_round_sets_its_cells_and_leaves_other_terms(matrix):
    give_deal(discounts=[{"percent": "5"}, {"category": "fasteners", "percent": "30", "min_quantity": "100"}])
    assert loaded(matrix) == ["“acme-deal” loses 5% off everything, which the file does not have."]
    assert [pays("GLOVE"), pays("SAW"), pays("DRILL")] == ["8.00", "50.00", "80.00"]
    assert tiers("BOLT") == ["1-99:8.00", "100:7.00"]
    assert pays("SAW", customer="bob") == "48.50"
    assert Contract.objects.count() == 2


def test_other_dates_make_a_new_deal_and_a_contracts_code_moves_its_own():
    give_deal()
    assert loaded(f"account,deal from,discount\nacme,{day(31)},7\n") == []
    assert [pays("SAW"), pays("SAW", on=31)] == ["47.50", "46.50"]
    loaded(f"contract,deal until,discount\nacme-deal,{day(10)},5\n")
    assert [pays("SAW", on=10), pays("SAW", on=11)] == ["47.50", "50.00"]


def test_a_new_contracts_code_is_for_all_the_accounts_of_its_rows():
    loaded("contract,account,category,discount\nbuyers,acme,tools,10\nbuyers,bolton,tools,10\n")
    assert pays("SAW") == pays("SAW", customer="bob") == "45.00"


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        (",nobody,,,5,,", "There is no account “nobody”"),
        (",,,,5,,", "names no account, group or contract"),
        (",acme,paint,,5,,", "There is no category “paint”"),
        (",acme,,,0.12,,", "could be 12% or 0.12%"),
        (",acme,,,-5,,", "no minus"),
        (",acme,,,105,,", "more than 100%"),
        (",acme,,SAW,5,40,", "not both"),
        (",acme,tools,,,40,", "needs a SKU"),
        (",acme,,SAW,,40,kg", "not sold in “kg”"),
        (",acme,,SAW,,40,\n,acme,,SAW,,41,", "Row 3 has a net price for the same"),
        (",acme,tools,,5,,\nacme-deal,,tools,,7,,", "Two discounts are for the same thing"),
        ("acme-deal,bolton,,,5,,", "not for the account bolton"),
        ("acme-dael,,,,5,,", "There is no contract “acme-dael”"),
    ],
)
def test_a_bad_row_is_named_and_nothing_loads(rows, message):
    give_deal()
    [error] = run(f"contract,account,category,sku,discount,net price,unit\n,trade,,,9,,\n{rows}\n").errors
    assert message in error.message
    assert error.row >= 3
    assert pays("SAW", customer="bob") == "50.00"


def test_what_a_file_leaves_open_is_not_guessed():
    load(stores=[{"code": "de", "currency": "EUR"}])
    file = "account,sku,net price\nbolton,SAW,40\n"
    assert [each.option for each in run(file).errors] == ["currency"]
    loaded(file, currency="EUR")
    assert pays("SAW", customer="bob", store="de") == "40.00"
    give_deal(), give_deal("second")
    assert "any of the deals “acme-deal”" in run("account,discount\nacme,5\n").errors[0].message
    assert "“Paint”" in run("account,tools,Paint\nbolton,5,6\n").reading.questions[0].text


def test_a_list_that_others_use_is_neither_exported_nor_changed(admin_client):
    give_deal(net_prices="costs")
    assert b"DRILL" not in export(admin_client, "rows")
    assert "used elsewhere too" in run("account,sku,net price\nacme,SAW,40\n").errors[0].message


@pytest.mark.parametrize("kind", ["csv", "xlsx"])
def test_an_export_loads_again_unchanged(admin_client, kind):
    odd = ["unit", "all", "=1+1", "007"]
    load(categories=[{"code": code} for code in odd], markets=[{"code": "CA"}])
    discounts = [
        {"percent": "0.5"},
        *({"category": code, "percent": "12.125"} for code in odd),
        {"category": "tools", "percent": "0"},
        {"sku": "BOLT", "percent": "15", "min_quantity": "1000", "until": "2090-06-30T14:30"},
    ]
    give_deal(discounts=discounts)
    give_deal("both", accounts=["acme", "bolton"], groups=["trade"])
    give_deal("over", ends_in=-5)
    net = [
        *offers(
            "1-9:1.234", "1-9:1.234", sku="RIVET", unit="box", currency="EUR", market="CA", precedence=-2
        ),
        *offers("0:0", sku="NUT", valid_from="2090-01-01", audience="customer:ann"),
    ]
    load(price_lists=[{"code": "both-net", "offers": net}])
    for layout in ("rows", "matrix"):
        plan = run(export(admin_client, layout, kind, ended="on"))
        assert (plan.errors, plan.warnings) == ([], [])
        assert plan.change_set.is_empty


def test_an_edited_export_is_previewed_confirmed_and_undone(admin_client):
    give_deal()
    give_deal("over", ends_in=-5)
    lines = export(admin_client, "matrix").decode("utf-8-sig").splitlines()
    assert lines == [
        "contract,account,group,name,deal_from,deal_until,everything,fasteners",
        f"acme-deal,acme,,Acme,{day(-69)},{day(30)},5,12",
    ]
    page = send(admin_client, "\n".join(lines).replace(",5,12", ",5,25"), kind="deals")
    assert pays("BOLT") == "8.80"
    page = press(admin_client, page, "confirm")
    assert (status(page), pays("BOLT")) == ("applied", "7.50")
    undo(last_undoable(), user=None)
    assert pays("BOLT") == "8.80"


def test_reading_takes_as_many_queries_for_many_deals_as_for_few():
    load(accounts=[{"code": f"a{number}"} for number in range(60)])
    counts = set()
    for size in (2, 60):
        file = "account,tools\n" + "".join(f"a{number},5\n" for number in range(size))
        loaded(file)
        with CaptureQueriesContext(connection) as queries:
            assert run(file).change_set.is_empty
        counts.add(len(queries))
    assert len(counts) == 1
