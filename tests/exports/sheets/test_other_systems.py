"""The formats of OroCommerce, Adobe Commerce and BMEcat: what they hold, and what they refuse."""

import os
import random
from io import StringIO
from xml.etree import ElementTree

import pytest
from django.core.management import CommandError, call_command

from pricing.exports.sheets.bmecat import CURRENCIES, NAMESPACE
from pricing.exports.sheets.formats import FORMATS
from pricing.imports.values.units import _TRADE_CODES
from tests.shop import line, load, offers

pytestmark = pytest.mark.django_db


def run(kind, *options):
    out, err = StringIO(), StringIO()
    call_command("price_sheet", "--format", kind, *options, stdout=out, stderr=err)
    return out.getvalue(), err.getvalue()


def shop(*tiers, store=None, **product):
    """Besides a sound product, one with these tiers and fields."""
    product = {"sku": "X", **product}
    load(
        units=[{"code": "box"}, {"code": "hogshead"}],
        products=[{"sku": "OK"}, product],
        stores=[{"code": "us", **(store or {})}],
        price_lists=[
            {
                "code": "l",
                "tier_mode": "nearest",
                "offers": offers("1:5", sku="OK") + offers(*tiers, sku=product["sku"]),
            }
        ],
        assignments=[{"lists": [{"list": "l"}]}],
    )


def texts(xml, tag):
    return [each.text for each in ElementTree.fromstring(xml).iter(f"{{{NAMESPACE}}}{tag}")]


def test_oro_has_a_row_for_each_tier_and_lists_what_it_leaves_out(acme):
    out, err = run("oro", "--account", "acme", "--skip-errors")
    assert out.splitlines() == [
        "Product SKU,Quantity,Unit Code,Price,Currency",
        "P,1,each,9.00,USD",
        "P,10,each,8.10,USD",
    ]
    assert "Q: It has a gap at 100–199, which OroCommerce would sell at the price before it." in err


def test_adobe_warns_that_an_accounts_prices_go_to_everyone_unless_a_group_is_named(acme):
    out, err = run("adobe", "--account", "acme", "--skip-errors")
    assert out.splitlines() == [
        "sku,tier_price_website,tier_price_customer_group,tier_price_qty,tier_price,tier_price_value_type",
        "P,All Websites [USD],ALL GROUPS,1,9.00,Fixed",
        "P,All Websites [USD],ALL GROUPS,10,8.10,Fixed",
    ]
    assert "to every shopper" in err
    out, err = run("adobe", "--account", "acme", "--skip-errors", "--group", "Acme", "--website", "base")
    assert out.splitlines()[1] == "P,base,Acme,1,9.00,Fixed"
    assert "every shopper" not in err


def test_an_option_of_another_format_or_a_group_that_is_a_formula_is_refused(acme):
    with pytest.raises(CommandError, match="--group is not an option for OroCommerce"):
        run("oro", "--group", "Acme")
    with pytest.raises(CommandError, match="The name of the group could be taken for a formula"):
        run("adobe", "--group", "=Acme")


BOXED = {"units": ["each", "box"], "unit_sizes": {"box": "10"}}
ALL = "oro adobe bmecat"


@pytest.mark.parametrize(
    ("tiers", "product", "refusing", "cause"),
    [
        (["1-9:5", "20:4"], {}, ALL, "a gap at 10–19"),
        (["1-9:5"], {}, ALL, "a gap at 10 or more"),
        (["10:5"], {}, "adobe", "a gap at 1–9"),
        (["10:5"], {"min_order": "10"}, "", ""),
        (["1:5", "10:6"], {}, "adobe", "rises at 10"),
        (["1:0"], {}, "", ""),
        (["1:0.123"], {}, "adobe", "0.123 has more than the 2 decimals"),
        (["1:0.12345"], {}, "oro adobe", "0.12345 has more than"),
        (["0:5", "2.5:4"], {"units": ["kg"]}, "adobe", "fractional quantity 0.001"),
        (["1:5"], {"units": ["box"]}, "adobe", "the unit “box”"),
        (["1:5"], {"units": ["hogshead"]}, "adobe bmecat", "unit “hogshead”"),
        (["1:5"], BOXED, "adobe bmecat", "the units “each” and “box”"),
        (["1:5"], {"sku": "X" * 33}, "bmecat", "longer than the 32"),
        (["1:5"], {"sku": "X" * 65}, "adobe bmecat", "SKU is longer"),
        (["1:5"], {"sku": "=X"}, "oro adobe", "formula"),
        (["1:5"], {"sku": 'X\\"'}, "oro adobe", "backslash"),
        (["1:5"], {"name": "n" * 151}, "bmecat", "name is longer than the 150"),
        (["1:5"], {"name": "a\uffffb"}, "bmecat", "XML does not allow"),
    ],
)
def test_what_a_format_cannot_hold_is_refused_or_left_out_whole(tiers, product, refusing, cause, tmp_path):
    shop(*tiers, **product)
    sku = product.get("sku", "X")
    for kind in ALL.split():
        if kind not in refusing:
            assert "X" in run(kind)[0]
            continue
        with pytest.raises(CommandError, match=cause) as refusal:
            run(kind, "--output", tmp_path / "prices")
        assert f"\n{sku}: " in str(refusal.value)
        assert not list(tmp_path.iterdir())
        out, err = run(kind, "--skip-errors")
        assert ("OK" in out, "X" in out, cause in err) == (True, False, True)


def test_every_product_and_every_cause_is_named():
    skus = [f"S{number:02}" for number in range(60)]
    shop("1:5", sku="ok")
    gaps = [row for sku in skus for row in offers("1-9:0.12345", sku=sku)]
    load(products=[{"sku": sku} for sku in skus], price_lists=[{"code": "l", "offers": gaps}])
    with pytest.raises(CommandError) as refusal:
        run("oro")
    assert [str(refusal.value).count(f"{sku}: ") for sku in skus] == [2] * 60


def test_skus_that_differ_only_in_case_would_overwrite_each_other_in_a_shop():
    shop("1:4", sku="ok")
    out, err = run("oro", "--skip-errors")
    assert (len(out.splitlines()), err.count("only in case")) == (1, 2)


def test_one_unit_keeps_a_product_that_also_has_prices_by_the_box():
    shop("1:5", **BOXED)
    assert run("oro")[0].splitlines()[2:] == ["X,1,each,5.00,USD", "X,1,box,50.00,USD"]
    assert run("adobe", "--one-unit")[0].splitlines()[2:] == ["X,All Websites [USD],ALL GROUPS,1,5.00,Fixed"]


def test_bmecat_has_its_elements_in_the_standards_order_with_the_price_quantity_and_the_least_order():
    shop("100:0.4224", "1000:0.4", name="Nut <M6> & washer", price_per=100, increment="50")
    xml, _ = run("bmecat", "--at", "2090-03-01")
    root = ElementTree.fromstring(xml)
    flat = [(each.tag.partition("}")[2], (each.text or "").strip()) for each in root[1][1].iter()]
    assert (root.tag, root.get("version")) == (f"{{{NAMESPACE}}}BMECAT", "2005.1")
    assert flat == [
        *[("PRODUCT", ""), ("SUPPLIER_PID", "X")],
        *[("PRODUCT_DETAILS", ""), ("DESCRIPTION_SHORT", "Nut <M6> & washer")],
        *[("PRODUCT_ORDER_DETAILS", ""), ("ORDER_UNIT", "C62"), ("PRICE_QUANTITY", "100")],
        *[("QUANTITY_MIN", "100"), ("QUANTITY_INTERVAL", "50"), ("PRODUCT_PRICE_DETAILS", "")],
        *[
            ("PRODUCT_PRICE", ""),
            ("PRICE_AMOUNT", "42.24"),
            ("PRICE_CURRENCY", "USD"),
            ("LOWER_BOUND", "100"),
        ],
        *[
            ("PRODUCT_PRICE", ""),
            ("PRICE_AMOUNT", "40.00"),
            ("PRICE_CURRENCY", "USD"),
            ("LOWER_BOUND", "1000"),
        ],
    ]
    assert texts(xml, "VALID_START_DATE") == ["2090-03-01"]


def test_bmecat_cuts_a_long_name_in_its_header_and_says_so():
    shop("1:5", store={"name": "N" * 60})
    xml, err = run("bmecat")
    assert (texts(xml, "SUPPLIER_NAME"), texts(xml, "VALID_START_DATE")) == (["N" * 50], [])
    assert "SUPPLIER_NAME cannot hold" in err


def test_bmecat_refuses_a_currency_that_is_newer_than_its_list(acme):
    with pytest.raises(CommandError, match="no code for the currency PLN"):
        run("bmecat", "--currency", "PLN", "--skip-errors")


SKUS = ["00123", "1E5", "12.50", "2024-01-05", 'a,"b"', "Größe 1", "<&>", "-5", "TRUE", "9" * 20, "P", "Q"]


def random_shop(chance):
    products, rows = [], []
    for sku in SKUS:
        how = chance.choice(
            [{}] * 5
            + [BOXED, {"units": ["kg"]}, {"units": ["box"]}, {"units": ["m"]}, {"price_per": 100}]
            + [{"min_order": "10", "increment": "5"}]
        )
        products.append({"sku": sku, "name": chance.choice(["=1+1", "Ünï, “cödé”", "a & b"]), **how})
        price = chance.choice([2000, 15.5, 1.25, 0.5292])
        for low in [chance.choice([0, 0, 0, 5]), *chance.sample([20, 100, 1000], chance.randint(0, 2))]:
            high = f"-{low + 10}" if chance.random() < 0.1 else ""
            factor = chance.choice([1, 1, 1, 1, 1.5]) * (1 - len(str(low)) / 10)
            rows += offers(f"{low}{high}:{price * factor:.{2 if price > 1 else 4}f}", sku=sku)
    load(
        units=[{"code": "box"}, {"code": "m", "decimals": 2}],
        products=products,
        stores=[{"code": "us"}],
        accounts=[{"code": "acme"}, {"code": "copy"}],
        price_lists=[
            {"code": "l", "tier_mode": "nearest", "offers": rows},
            {"code": "copy", "tier_mode": "nearest"},
        ],
        assignments=[
            {"lists": [{"list": "l"}]},
            {"account": "copy", "lists": [{"list": "copy"}], "fallback": False},
        ],
        contracts=[
            {"code": "deal", "accounts": ["acme"], "discounts": [{"percent": chance.choice(["7.5", "12"])}]}
        ],
    )
    return products


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("kind", sorted(FORMATS.keys() - {"json"}))
def test_a_format_that_is_imported_again_gives_the_same_tiers(kind, seed, tmp_path):
    products, path = random_shop(random.Random(seed)), tmp_path / f"prices.{FORMATS[kind].extension}"
    _, err = run(kind, "--account", "acme", "--skip-errors", "--output", path)
    call_command("import_prices", str(path), "--list", "copy", stdout=StringIO())
    kept = [each for each in products if f"\n{each['sku']}: " not in err]
    assert len(kept) == len(SKUS) if kind in ("csv", "xlsx") else len(kept) >= 2
    for product in products:
        for unit in product.get("units", [None]):
            sent, loaded = (
                line("10", product["sku"], unit, account=code)["tiers"] for code in ("acme", "copy")
            )
            assert loaded == (sent if product in kept else []), product


@pytest.mark.skipif("BMECAT_XSD" not in os.environ, reason="BMECAT_XSD names no copy of the 2005.1 schema")
@pytest.mark.parametrize("seed", range(3))
def test_bmecat_passes_the_standards_schema(seed):
    etree = pytest.importorskip("lxml.etree")
    schema = etree.parse(os.environ["BMECAT_XSD"])
    random_shop(random.Random(seed))
    for options in (["--account", "acme", "--at", "2090-01-01T10:30"], [], ["--currency", "JPY"]):
        xml, _ = run("bmecat", "--skip-errors", *options)
        etree.XMLSchema(schema).assertValid(etree.fromstring(xml.encode()))
    for name, used in (("dtPUNIT", _TRADE_CODES.values()), ("dtCURRENCIES", CURRENCIES.split())):
        assert set(used) <= set(schema.xpath(f"//*[@name='{name}']//@value"))
