import csv
import io
from concurrent.futures import ThreadPoolExecutor
from decimal import Decimal

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from catalog.models import Product, Unit
from contracts.models import CustomerGroup, Market
from pricing.imports.options import ImportOptions
from pricing.imports.plan.importing import plan_import
from pricing.models import ChangeSet, PriceList
from pricing.services.changes.applying import apply
from pricing.services.errors import Conflict
from tests.imports.distributor import distributor_file
from tests.imports.support import as_file, command, listed, loaded, plan, refused, upload
from tests.shop import load

pytestmark = pytest.mark.django_db
TIERS = "sku,qty,price\n"


@pytest.fixture
def stocked():
    loaded(TIERS + "A,1,5\nA,10,4\nB,1,3")


@pytest.mark.parametrize(
    ("rows", "options", "offers"),
    [
        ("A,1,6", {}, ["A 10:4", "A 1:6", "B 1:3"]),
        ("A,,6", {}, ["A 10:4", "A 1:6", "B 1:3"]),
        ("A,0,6", {}, ["A 0:6", "A 10:4", "B 1:3"]),
        ("A,1,6", {"replace": "products"}, ["A 1:6", "B 1:3"]),
        ("A,1,6", {"replace": "list"}, ["A 1:6"]),
        ("A,1,6\nA,10,\nB,,", {"replace": "list"}, ["A 10:4", "A 1:6", "B 1:3"]),
        (
            "A,,6",
            {"effective": "2030-07-01"},
            ["A 10:4", "A 1:5 ..2030-06-30", "A 1:6 2030-07-01..", "B 1:3"],
        ),
        (
            "B,1,3",
            {"effective": "2030-07-01", "replace": "list"},
            ["A 10:4 ..2030-06-30", "A 1:5 ..2030-06-30", "B 1:3"],
        ),
    ],
)
def test_what_a_file_replaces(stocked, rows, options, offers):
    assert loaded(TIERS + rows, **options) == offers
    assert upload(TIERS + rows, **options).change_set.products == 0


@pytest.mark.parametrize("replace", ["products", "list"])
@pytest.mark.parametrize("rows", ["", "A,1,"])
def test_a_file_with_no_prices_replaces_nothing(stocked, rows, replace):
    assert refused(TIERS + rows, replace=replace)[0].option == "replace"


def test_a_row_that_is_over_before_the_effective_date_is_warned_of(stocked):
    result = upload("sku,price,valid_until\nB,2,2030-01-31", effective="2030-07-01")
    assert (result.change_set.products, result.warnings[0].row) == (0, 2)


@pytest.mark.parametrize(("effective", "left"), [("", []), ("2030-07-01", ["A 10:4 ..2030-06-30"])])
def test_delete_removes_the_offer_with_that_key(stocked, effective, left):
    result = upload("sku,qty,PriceInUSD,PriceInEUR,Delete\nA,10,,,1\nB,1,,3,1\nA,1,5,,0", effective=effective)
    assert listed() == [*left, "A 1:5", "B 1:3"]
    assert [warning.row for warning in result.warnings] == [3]


def test_the_currency_is_the_options_then_the_lists_then_the_stores():
    load(stores=[{"code": "uk", "currency": "GBP"}])
    assert upload("sku,price\nA,£5", list_code="other").reading.currency == "GBP"
    assert loaded("sku,price\nA,5", currency="eur") == ["A 0:5 EUR"]
    assert loaded("sku,price\nA,4") == ["A 0:4 EUR"]


def test_a_row_with_no_unit_is_in_the_products_first():
    load(products=[{"sku": "A", "units": ["kg", "each"]}])
    assert loaded("sku,price,unit\nA,5,\nA,2,EA") == ["A 0:2", "A 0:5 kg"]


def test_only_applying_a_draft_creates_what_it_names():
    load(products=[{"sku": "OLD"}])
    draft = plan(
        "sku,name,min_order,increment,unit,market,audience,price\n"
        "NEW,Cable,5,0.5,m,US,group:trade,2\nOLD,Renamed,,,box,,,3"
    ).change_set
    assert draft.creates == {
        "units": {"m": 3, "box": 0},
        "markets": ["US"],
        "groups": ["trade"],
        "product_units": {"OLD": ["box"]},
    }
    assert [model.objects.count() for model in (Product, Unit, Market, CustomerGroup, PriceList)] == [
        1,
        2,
        0,
        0,
        0,
    ]
    apply(draft, user=None)
    new = Product.objects.get(sku="NEW")
    assert (new.name, new.unit_id, new.min_order, new.increment) == ("Cable", "m", 5, Decimal("0.5"))
    assert listed() == ["NEW 0:2 m US group:trade", "OLD 0:3 box"]


def test_a_draft_counts_its_edits_and_is_refused_once_they_are_out_of_date(stocked):
    draft = plan(TIERS + "A,1,6\nA,20,2\nB,1,3", replace="products").change_set
    assert (draft.added, draft.changed, draft.removed, draft.unchanged) == (1, 1, 1, 1)
    loaded(TIERS + "A,1,7")
    with pytest.raises(Conflict):
        apply(draft, user=None)


def test_cancelling_leaves_no_draft():
    def cancel(stage, done, total):
        if stage == "planning":
            raise InterruptedError(f"{done} of {total}")

    options = ImportOptions(list_code="l", create_products=True)
    with pytest.raises(InterruptedError, match="1 of 1"):
        plan_import(file=as_file(TIERS + "A,1,5"), name="x", options=options, user=None, progress=cancel)
    assert not ChangeSet.objects.exists()


def test_planning_takes_no_more_queries_for_more_rows(stocked):
    counts = []
    for size in (2, 500):
        with CaptureQueriesContext(connection) as queries:
            plan(TIERS + "A,1,7\n" + "".join(f"P{number},1,5\n" for number in range(size)))
        counts.append(len(queries))
    assert counts[0] == counts[1]


@pytest.mark.django_db(transaction=True)
def test_imports_at_the_same_time_lose_no_update():
    def run(quantity):
        try:
            return upload(f"{TIERS}A,1,{quantity}\nA,{quantity},5").errors
        finally:
            connection.close()

    with ThreadPoolExecutor(3) as pool:
        assert list(pool.map(run, [20, 30, 40])) == [[], [], []]
    assert listed()[1:] == ["A 20:5", "A 30:5", "A 40:5"]


def test_a_distributors_file_exports_tier_for_tier():
    data, tiers = distributor_file(parts=1000)
    result = upload(data, skip_errors=True)
    assert (result.reading.encoding, result.reading.layout) == ("gb18030", "cell")
    assert [(error.row, error.sku) for error in result.errors] == [(502, "C1500")]
    exported = [
        (row["sku"], int(row["min_quantity"]), int(row["max_quantity"] or 0) or None, Decimal(row["price"]))
        for row in csv.DictReader(io.StringIO(command("export_prices", "--list", "l")[0]))
    ]
    assert exported == tiers
    assert Product.objects.filter(name="陶瓷电容 100µF, 25V").exists()
