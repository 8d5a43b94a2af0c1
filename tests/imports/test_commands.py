import io

import pytest
from django.core.management import CommandError, call_command

from catalog.models import Product
from pricing.models import ChangeSet, PriceList
from tests.imports.support import command, listed
from tests.shop import one_list

pytestmark = pytest.mark.django_db


@pytest.fixture
def run(tmp_path):
    def import_prices(text, *args, code="l"):
        (tmp_path / "prices.csv").write_text(text, encoding="utf-8")
        return command("import_prices", tmp_path / "prices.csv", "--list", code, *args)

    return import_prices


def test_a_new_list_says_what_it_created_and_that_nobody_sees_it(run):
    out, _ = run(
        "Ref;Netto;Unit;Colour\nA;1,234;box;red",
        "--create-products",
        "--decimal",
        "comma",
        "--currency",
        "EUR",
        "--map",
        "Ref=sku",
        "--map",
        "Netto=price",
    )
    assert listed() == ["A 0:1.234 EUR box"]
    for words in (
        "Ignored columns: Colour.",
        "Created units: box.",
        "1 added",
        "In short: 1 price added.",
        "No shopper can see “l” yet. Assign",
    ):
        assert words in out


def test_a_list_that_shoppers_see_needs_no_advice(run):
    one_list("1:9")
    out, err = run("sku,price\nP,9.50")
    assert ("No shopper" in out, err, listed()) == (False, "", ["P 1:9.5"])


def test_a_dry_run_previews_and_leaves_nothing(run):
    one_list("1:9")
    before = ChangeSet.objects.count()
    out, err = run("sku,min,max,price\nP,1,,900\nN,1,9,5\nN,20,,4", "--dry-run", "--create-products")
    assert "changed P: $900.00 for 1 or more; was $9.00 (+9,900.0%)" in out
    assert "Has the decimal mark slipped?" in err
    assert "SKU N: No price for 10–19." in err
    assert (listed(), ChangeSet.objects.count(), Product.objects.count()) == (["P 1:9"], before, 1)


def test_a_list_that_needs_approval_is_left_pending(run):
    one_list("1:9")
    PriceList.objects.update(requires_approval=True)
    assert "awaits approval" in run("sku,price\nP,8")[0]
    assert (listed(), ChangeSet.objects.first().status) == (["P 1:9"], "pending")


def test_errors_name_the_option_and_can_be_written_to_a_file(tmp_path):
    (path := tmp_path / "prices.csv").write_text("sku;price\nP;1,234")
    with pytest.raises(CommandError, match="Nothing was imported: the file has 1 error"):
        call_command(
            "import_prices",
            path,
            "--list=l",
            "--create-products",
            f"--errors={tmp_path}/bad.csv",
            stderr=(err := io.StringIO()),
        )
    assert "Row 2, SKU P, price “1,234”: This could be 1.234 or 1234" in err.getvalue()
    assert "--decimal point or --decimal comma" in err.getvalue()
    assert (tmp_path / "bad.csv").read_text("utf-8-sig").startswith("sku;price;reason\nP;1,234;Row 2")


def test_progress_shows_on_a_terminal(tmp_path):
    class Terminal(io.StringIO):
        def isatty(self):
            return True

    (path := tmp_path / "prices.csv").write_text("sku,price\nP,1")
    call_command("import_prices", path, "--list=l", "--create-products", stderr=(err := Terminal()))
    assert "\rReading  100%\rPlanning 100%\rApplying 100%" in err.getvalue()


@pytest.mark.parametrize(
    ("args", "cause"),
    [
        (["--effective", "soon"], "--effective: “soon” is not a date"),
        (["--currency", "dollars"], "--currency: “DOLLARS” is not a currency code"),
        (["--map", "Netto"], "--map takes a header and a column"),
        (["--errors", "bad.pdf"], "must end in .csv or .xlsx"),
    ],
)
def test_bad_options(run, args, cause):
    with pytest.raises(CommandError, match=cause):
        run("sku,price\nP,1", *args)


def test_missing_files_and_lists(tmp_path):
    one_list("1:9")
    with pytest.raises(CommandError, match="Cannot read"):
        command("import_prices", tmp_path / "none.csv", "--list", "l")
    with pytest.raises(CommandError, match="no price list “x”"):
        command("export_prices", "--list", "x")
    with pytest.raises(CommandError, match="Cannot write"):
        command("export_prices", "--list", "l", "--output", tmp_path / "none" / "out.csv")


@pytest.mark.parametrize("name", ["out.csv", "out.XLSX"])
def test_an_exported_file_imports_unchanged(tmp_path, name):
    one_list("1-9:9", "10:8")
    command("export_prices", "--list", "l", "--output", tmp_path / name)
    out, _ = command("import_prices", tmp_path / name, "--list", "l")
    assert "0 added, 0 changed, 0 removed, 2 unchanged" in out
