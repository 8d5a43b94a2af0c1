"""The notices that the command writes, read back as a customer would."""

from io import StringIO
from zipfile import ZipFile

import pytest
from django.core.management import CommandError, call_command
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.utils import timezone

from catalog.models import Product
from contracts.dates import read_moment
from contracts.models import Account, Customer
from pricing.engine.quote.pricer import Pricer
from pricing.models import OrderLine, Rule
from pricing.services.changes.applying import apply
from pricing.services.config.saving import delete_objects, save_objects
from tests.drafts import draft_of
from tests.services.impact.drafts import drafted
from tests.shop import load, offers, price
from tests.workbooks import SentTable

ACME, PLAIN = "price-changes-acme.xlsx", "price-changes-plain.xlsx"


@pytest.fixture(autouse=True)
def shop(db):
    """Acme has 10% off, Fixed a net price for P, and Plain pays the list."""
    load(
        settings={"cost_list": "costs"},
        categories=[{"code": "tools", "name": "Tools"}],
        products=[{"sku": "P", "name": "Pliers", "category": "tools"}, {"sku": "007", "name": "=Glue"}],
        stores=[{"code": "us", "name": "Northern Supply"}],
        price_lists=[
            {"code": "l", "offers": offers("1:10", "10:9") + offers("1:4", sku="007")},
            {"code": "net", "offers": offers("1:7")},
            {"code": "costs", "offers": offers("1:3.21")},
        ],
        assignments=[{"lists": [{"list": "l"}]}],
        accounts=[{"code": "acme", "name": "Acme Ltd"}, {"code": "fixed"}, {"code": "plain"}],
        contracts=[
            {"code": "deal", "accounts": ["acme"], "discounts": [{"percent": "10"}]},
            {"code": "net", "accounts": ["fixed"], "net_prices": "net"},
        ],
    )


@pytest.fixture
def run(tmp_path):
    """Gives the files by name, and keeps what was printed as `run.said`."""

    def make(*options):
        out, path = StringIO(), tmp_path / "notices.zip"
        path.unlink(missing_ok=True)
        call_command("price_notices", *map(str, options), "--output", path, stdout=out, stderr=out)
        make.said = out.getvalue()
        if not path.exists():
            return {}
        with ZipFile(path) as archive:
            return {name: archive.read(name) for name in archive.namelist()}

    return make


def increase(rows=None, effective="2090-03-01"):
    return draft_of(rows or offers("1:11", "10:9"), effective=read_moment(effective))


def applied(change_set):
    apply(change_set, user=None)
    return change_set


def rename(row, **code):
    vars(row).update(code)
    save_objects(row.save, user=None)


def moves(content, index=0):
    """Each row's SKU, old price and new price."""
    return [(row[0], *row[-4:-2]) for row in SentTable(content, index).rows]


@pytest.mark.parametrize("is_applied", [False, True])
def test_a_scheduled_increase_gives_each_affected_account_its_changed_rows(run, is_applied):
    change_set = applied(increase()) if is_applied else increase()
    files = run("--change-set", change_set.pk)
    assert list(files) == [ACME, PLAIN, "index.xlsx"]
    notice = SentTable(files[ACME])
    assert notice.heading[:4] == [
        "Price changes for Acme Ltd",
        "Store: Northern Supply",
        "New prices from: 1 Mar 2090",
        "Currency: USD",
    ]
    assert notice.headers[-4:] == ("Old price (USD)", "New price (USD)", "Change", "Note")
    assert notice.rows == [("P", "Pliers", "Tools", "each", 1, 9, 9, 9.9, 0.1, None)]
    assert SentTable(files["index.xlsx"]).rows[0] == (
        ACME,
        "acme",
        "Acme Ltd",
        None,
        None,
        "USD",
        1,
        0.1,
        0.1,
        0,
    )
    assert "2 notices for 2 accounts, of new prices from 1 Mar 2090." in run.said
    assert ("has not been applied" in run.said) != is_applied
    if is_applied:
        assert [price(account="acme", at=day) for day in ("2090-02-28", "2090-03-01")] == ["9.00", "9.90"]


def test_an_increase_that_is_in_force_has_the_prices_that_it_replaced(run):
    then, change_set = timezone.now(), applied(increase(offers("1:5", sku="007"), None))
    applied(increase(offers("1:6", sku="007"), None))
    notice = SentTable(run("--change-set", change_set.pk)[ACME])
    assert notice.rows == [("007", "=Glue", "each", 1, None, 3.6, 4.5, 0.25, None)]
    assert moves(run("--old-at", then)[ACME]) == [("007", 3.6, 5.4)]


def test_a_draft_that_has_no_date_may_be_given_one_to_come(run):
    change_set = drafted(contracts=[{"code": "deal", "discounts": [{"percent": "5"}]}])
    files = run("--change-set", change_set.pk, "--at", "2090-05-01")
    assert list(files) == [ACME, "index.xlsx"]
    assert "New prices from: 1 May 2090" in SentTable(files[ACME]).heading
    assert moves(files[ACME]) == [("P", 9, 9.5), ("P", 8.1, 8.55), ("007", 3.6, 3.8)]


def test_a_deal_that_ends_is_found_on_its_date_and_between_dates(run):
    change_set = applied(drafted(contracts=[{"code": "deal", "until": "2089-12-31"}]))
    expected = [("P", 9, 10), ("P", 8.1, 9), ("007", 3.6, 4)]
    assert moves(run("--change-set", change_set.pk)[ACME]) == expected
    assert "from 1 Jan 2090" in run.said
    assert moves(run("--old-at", "2089-06-01", "--at", "2090-06-01")[ACME]) == expected


def test_the_later_dates_of_a_change_set_are_named_and_can_be_asked_for(run):
    sale = offers("1:2", sku="007", valid_from="2090-03-01", valid_until="2090-03-31")
    change_set = applied(increase(offers("1:4", sku="007") + sale, None))
    assert moves(run("--change-set", change_set.pk)[PLAIN]) == [("007", 4, 2)]
    assert "also starts or ends prices on 1 Apr 2090" in run.said
    assert moves(run("--change-set", change_set.pk, "--at", "2090-04-01")[PLAIN]) == [("007", 2, 4)]
    with pytest.raises(CommandError, match="only on 1 Mar 2090, 1 Apr 2090"):
        run("--change-set", change_set.pk, "--at", "2090-05-01")


def test_prices_that_come_and_go_are_said_to(run):
    load(products=[{"sku": "NUT", "price_per": 100}])
    change_set = increase(offers("1-49:4", sku="007") + offers("1:0.35", sku="NUT"), None)
    rows = SentTable(run("--change-set", change_set.pk)[PLAIN]).rows
    assert [(row[0], *row[3:]) for row in rows] == [
        ("007", 50, None, 4, None, None, "No longer priced"),
        ("NUT", 1, None, None, 0.35, None, "Newly priced. Now $35.00 per 100"),
    ]


def test_a_change_of_costs_alone_gives_no_notice_and_says_so(run):
    assert run("--change-set", draft_of(offers("1:4"), code="costs").pk) == {}
    assert "No account's prices change, so there is no notice to send. Nothing was written." in run.said


def test_only_what_an_account_or_its_customers_have_ordered(run):
    load(customers=[{"username": "buyer", "account": "plain"}])
    glue, pliers = Product.objects.get(sku="007"), Product.objects.get(sku="P")
    OrderLine.objects.create(account=Account.objects.get(code="acme"), product=glue, quantity=1)
    OrderLine.objects.create(customer=Customer.objects.get(), product=pliers, quantity=1)
    files = run("--change-set", increase(offers("1:11", "10:9") + offers("1:5", sku="007")).pk, "--ordered")
    assert [moves(files.pop(name)) for name in (ACME, PLAIN)] == [[("007", 3.6, 4.5)], [("P", 10, 11)]]
    assert list(files) == ["index.xlsx"]


def test_a_customer_whose_prices_change_otherwise_has_a_notice_of_their_own_or_none(run):
    own = offers("1:8", audience="customer:steady") + offers("5:9.5", audience="customer:vip")
    load(
        customers=[{"username": name, "account": "plain"} for name in ("steady", "usual", "vip")],
        price_lists=[{"code": "l", "offers": offers("1:10") + own}],
    )
    files = run("--change-set", increase(offers("1:11") + own, None).pk, "--account", "plain")
    assert [row[:5] for row in SentTable(files["index.xlsx"]).rows] == [
        (PLAIN, "plain", "plain", None, "steady, vip"),
        ("price-changes-plain-vip.xlsx", "plain", "plain", "vip", None),
    ]
    assert SentTable(files["price-changes-plain-vip.xlsx"]).rows[0][4:8] == (1, 4, 10, 11)


def test_each_currency_has_a_worksheet_and_stores_that_agree_share_it(run):
    load(
        stores=[{"code": "web", "name": "Web", "currencies": ["EUR"]}],
        rates=[{"base": "USD", "currency": "EUR", "rate": "0.5"}],
    )
    change_set = increase()
    content = run("--change-set", change_set.pk)[PLAIN]
    dollars, euros = SentTable(content), SentTable(content, 1)
    assert dollars.book.sheetnames == ["Price changes USD", "Price changes EUR"]
    assert (dollars.heading[1], euros.heading[1]) == ("Store: Northern Supply, Web", "Store: Web")
    assert (moves(content, 1), euros.cells[0][6].number_format) == ([("P", 5, 5.5)], '"€"#,##0.00')
    for option, sheet in ((["--currency", "EUR"], ("P", 5, 5.5)), (["--store", "us"], ("P", 10, 11))):
        content = run("--change-set", change_set.pk, *option)[PLAIN]
        assert (SentTable(content).book.sheetnames, moves(content)) == (["Price changes"], [sheet])


def test_rows_that_notices_share_keep_their_number_formats_in_each(run):
    files = run("--change-set", increase(offers("1:11", "10:9") + offers("1:4.125", sku="007")).pk)
    formats = [cell.number_format for cell in SentTable(files[PLAIN]).cells[1]]
    assert formats[6:9] == ['"$"#,##0.00', '"$"#,##0.000', "+#,##0.0%;-#,##0.0%;#,##0.0%"]
    fixed = SentTable(files["price-changes-fixed.xlsx"])
    assert [cell.number_format for cell in fixed.cells[0]][5:8] == formats[6:9]


def test_file_names_are_safe_and_differ_in_more_than_case(run):
    load(accounts=[{"code": code} for code in ("ACME", "../acme", "株式", "会社", "x" * 150)])
    assert sorted(run("--change-set", increase().pk)) == [
        "index.xlsx",
        "price-changes--2.xlsx",
        "price-changes-acme--2.xlsx",
        "price-changes-acme--3.xlsx",
        ACME,
        PLAIN,
        f"price-changes-{'x' * 60}.xlsx",
        "price-changes.xlsx",
    ]


def test_accounts_and_products_are_followed_through_new_codes_and_new_accounts_are_named(run):
    then, change_set = timezone.now(), applied(increase(effective=None))
    load(accounts=[{"code": "newcomer"}])
    rename(Account.objects.get(code="acme"), code="apex")
    rename(Product.objects.get(sku="P"), sku="PL")
    assert moves(run("--old-at", then)["price-changes-apex.xlsx"]) == [("PL", 9, 9.9)]
    assert "had no old prices, since they are newer: newcomer" in run.said
    assert moves(run("--change-set", change_set.pk)["price-changes-apex.xlsx"]) == [("P", 9, 9.9)]


def test_a_product_that_a_draft_adds_or_that_has_been_deleted_is_told_of(run):
    then = timezone.now()
    added = drafted(
        products=[{"sku": "N"}],
        price_lists=[{"code": "net", "offers": offers("1:7") + offers("1:2", sku="N")}],
    )
    assert moves(run("--change-set", added.pk)["price-changes-fixed.xlsx"]) == [("N", None, 2)]
    load(price_lists=[{"code": "l", "offers": offers("1:10", "10:9")}])
    delete_objects(Product.objects.filter(sku="007"), user=None)
    assert moves(run("--old-at", then)[PLAIN]) == [("007", 4, None)]


class Down:
    def offers(self, price_list, skus, shopper):
        return {sku: [] for sku in skus if sku != "P"}


def test_a_product_whose_provider_did_not_answer_is_named_and_in_no_notice(run, settings):
    settings.TIERBOOK_PROVIDERS = {"erp": {"BACKEND": f"{__name__}.Down"}}
    load(
        price_lists=[{"code": "erp", "provider": "erp"}],
        assignments=[{"lists": [{"list": "erp"}, {"list": "l"}]}],
    )
    files = run("--change-set", increase(offers("1:11") + offers("1:5", sku="007")).pk)
    assert moves(files[PLAIN]) == [("007", 4, 5)]
    assert "gave no answer: 1 product (P)" in run.said


def test_a_change_set_that_will_not_happen_as_it_stands_is_refused(run):
    overtaken, first = increase(), applied(increase(offers("1:12"), None))
    call_command("undo_changes", str(first.pk), stdout=StringIO())
    applied(increase(offers("1:13"), None))
    with pytest.raises(CommandError, match="These have changed since: P"):
        run("--change-set", overtaken.pk)
    with pytest.raises(CommandError, match="has been undone"):
        run("--change-set", first.pk)
    load(settings={"calculation": "deferred"})
    with pytest.raises(CommandError, match="waits for a recalculation"):
        run("--change-set", applied(increase()).pk)
    run("--old-at", "2089-01-01", "--at", "2091-01-01")
    assert "they wait for the next recalculation" in run.said


def test_a_draft_that_names_what_has_since_been_deleted_is_refused_with_the_cause(run):
    load(rules=[{"code": "spare", "steps": [{"do": "get_price", "list": "l"}]}])
    change_set = drafted(contracts=[{"code": "deal", "rules": [{"rule": "spare"}]}])
    delete_objects(Rule.objects.all(), user=None)
    with pytest.raises(CommandError, match="spare"):
        run("--change-set", change_set.pk)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ([], "Name either a change set, or the date of the old prices"),
        (["--change-set", 999_999], "There is no change set 999999"),
        (["--old-at", "2090-01-02", "--at", "2090-01-01"], "must come before"),
        (["--old-at", "soon"], "--old-at: “soon” is not a date"),
        (["--old-at", "2020-01-01", "--account", "nobody"], "There is no account “nobody”"),
        (["--old-at", "2020-01-01", "--store", "moon"], "There is no store “moon”"),
        (["--old-at", "2020-01-01", "--currency", "EUR"], "No store sells in EUR"),
    ],
)
def test_a_bad_request_names_its_cause(run, options, message):
    with pytest.raises(CommandError, match=message):
        run(*options)


def test_more_accounts_and_untouched_products_take_no_more_queries_or_pricing(run, monkeypatch):
    change_set, priced, ranges = increase(), [], Pricer.ranges
    monkeypatch.setattr(Pricer, "ranges", lambda pricer: priced.append(pricer.item.sku) or ranges(pricer))

    def work():
        priced.clear()
        with CaptureQueriesContext(connection) as queries:
            return len(run("--change-set", change_set.pk)), len(queries), list(priced)

    few = work()
    deals = [{"code": f"d{n}", "accounts": [f"a{n}"], "discounts": [{"percent": n + 1}]} for n in range(10)]
    load(accounts=[{"code": f"a{n}"} for n in range(10)], contracts=deals)
    assert work() == (13, *few[1:])
    assert set(few[2]) == {"P"}
