from decimal import Decimal

import pytest
from django.core.management import CommandError
from django.utils import timezone

from catalog.models import Category, Product
from pricing import models
from pricing.imports.options import ImportOptions
from pricing.imports.plan.importing import run_import
from pricing.services.changes.undo import undo
from pricing.services.data.products import load_items
from pricing.services.data.shop import load_shop
from pricing.services.data.versions import DraftedShop, PastShop
from tests.imports.support import as_file, command, listed, loaded, plan, refused, upload
from tests.shop import load

pytestmark = pytest.mark.django_db
SUPPLIER = """SKU,Name,Category,Pack size,Cost,Price
H-1,Hinge,Hardware > Hinges,20,1.10,2.00
L-1,Lock,Hardware > Locks,,4.00,7.50
G-1,Glue,,1,0,3.00
"""


def tree():
    return list(Category.objects.order_by("code").values_list("code", "name", "parent__code"))


def sold(sku):
    return [(each.code, each.step, each.size) for each in load_items([sku])[sku].sales_units]


def warned(result):
    return " ".join(map(str, result.warnings))


def test_one_file_starts_a_shop_in_one_change_set():
    change_set = upload(SUPPLIER).change_set
    assert tree() == [
        ("hardware", "Hardware", None),
        ("hinges", "Hinges", "hardware"),
        ("locks", "Locks", "hardware"),
    ]
    assert list(Product.objects.values_list("sku", "category__code")) == [
        ("G-1", None),
        ("H-1", "hinges"),
        ("L-1", "locks"),
    ]
    assert sold("H-1") == [("each", 1, 1), ("pack", 1, 20)]
    assert (listed(), listed("costs")) == (["G-1 0:3", "H-1 0:2", "L-1 0:7.5"], ["H-1 0:1.1", "L-1 0:4"])
    assert models.PricingSettings.load().cost_list.code == "costs"
    assert (models.ChangeSet.objects.count(), change_set.new_products) == (1, 3)
    undo(change_set, user=None)
    assert (listed(), listed("costs")) == ([], [])


def test_the_draft_shows_the_shop_that_it_would_start_and_the_past_lacks_it():
    load(stores=[{"code": "us"}])
    before, drafted = timezone.now(), DraftedShop(plan(SUPPLIER).change_set)
    item = load_items(["H-1"], drafted)["H-1"]
    assert (item.categories, item.sales_unit("pack").size) == (("hinges", "hardware"), 20)
    assert (load_shop(version=drafted).cost_list, tree()) == ("costs", [])
    upload(SUPPLIER)
    assert (load_items(["H-1"], PastShop(before)), load_shop(version=PastShop(before)).cost_list) == (
        {},
        None,
    )


def test_a_stored_category_is_found_by_its_code_its_name_or_its_path():
    load(
        categories=[
            {"code": "hw", "name": "Hardware"},
            {"code": "hinges", "name": "Door hinges", "parent": "hw"},
        ]
    )
    loaded("sku,category,price\nA,hinges,1\nB,DOOR hinges,1\nC,Hardware / Door hinges,1\nD,Toys > Hinges,1\n")
    assert list(Product.objects.values_list("category__code", flat=True)) == [*["hinges"] * 3, "toys-hinges"]


def test_a_name_that_two_categories_have_is_an_error():
    load(categories=[{"code": "a", "name": "Bits"}, {"code": "b", "name": "Bits"}])
    assert "could be the category “a” or “b”" in refused("sku,category,price\nA,Bits,1\n")[0].message


def test_a_product_that_is_priced_by_the_box_is_sold_in_whole_boxes():
    assert loaded("sku,unit,pack size,cost,price\nA,box,12,3.00,6.00\n") == ["A 0:6 box"]
    assert (sold("A"), listed("costs")) == ([("each", 12, 1), ("box", 1, 12)], ["A 0:3 box"])


def test_a_product_with_prices_for_pieces_and_for_boxes_is_sold_in_both():
    loaded("sku,unit,pack size,price\nA,box,12,6.00\nA,each,12,0.60\n")
    assert sold("A") == [("each", 1, 1), ("box", 1, 12)]


@pytest.mark.parametrize("size", ["12 x 500ml", "2.5", "-3"])
def test_a_pack_size_in_doubt_is_left_out_with_a_warning(size):
    assert "gets no pack size" in warned(upload(f"sku,pack size,price\nA,{size},6.00\n"))
    assert sold("A") == [("each", 1, 1)]


def test_a_price_per_100_prices_the_product_so_and_divides_its_cost():
    assert loaded("sku,per,cost,price\nA,100,30.00,42.00\n") == ["A 0:0.42"]
    assert (Product.objects.get().price_per, listed("costs")) == (100, ["A 0:0.3"])


def test_a_cost_has_a_tier_only_where_it_changes_and_keeps_its_currency():
    loaded("sku,min qty,cost EUR,price USD\nA,1,3.00,9.00\nA,10,3.00,8.00\nA,50,2.50,7.00\n")
    assert listed("costs") == ["A 0:3 EUR", "A 50:2.5 EUR"]


@pytest.mark.parametrize(
    "file", ["sku,cost,price\nA,n/a,2.00\n", "sku,cost,price USD,price EUR\nA,1.00,2.00,3.00\n"]
)
def test_a_cost_in_doubt_is_left_out_with_a_warning(file):
    assert "gets no cost" in warned(upload(file))
    assert models.PricingSettings.load().cost_list is None


def test_costs_go_to_the_cost_list_and_those_of_stored_products_stay():
    load(products=[{"sku": "OLD"}], price_lists=[{"code": "buying"}], settings={"cost_list": "buying"})
    assert "only for new products" in warned(upload("sku,cost,price\nOLD,1.00,2.00\nNEW,3.00,4.00\n"))
    assert listed("buying") == ["NEW 0:3"]


def test_a_list_that_is_only_called_costs_is_left_alone():
    load(price_lists=[{"code": "costs"}])
    upload(SUPPLIER)
    assert (listed("costs"), models.PricingSettings.load().cost_list.code) == ([], "costs-2")


def test_someone_who_may_not_see_costs_loads_none(make_staff):
    user, options = (
        make_staff("x", "pricing.add_pricelist"),
        ImportOptions(list_code="l", create_products=True),
    )
    result = run_import(file=as_file(SUPPLIER), name="f", options=options, user=user)
    assert "not allowed to see or change costs" in warned(result)
    assert list(models.PriceList.objects.values_list("code", flat=True)) == ["l"]


def test_variants_get_their_parent_wherever_its_row_is():
    file = "sku,name,category,parent,price\nV1,Red,,P,2.00\nP,Glove,Safety,,\n"
    file += "Q,Boot,Safety,,9.00\nV2,Big,,Q,9.50\n"
    assert load_items(["V1"], DraftedShop(plan(file).change_set))["V1"].categories == ("safety",)
    assert loaded(file) == ["Q 0:9", "V1 0:2", "V2 0:9.5"]
    assert list(Product.objects.values_list("sku", "name", "category__code", "parent__sku")) == [
        ("P", "Glove", "safety", None),
        ("Q", "Boot", "safety", None),
        ("V1", "Red", None, "P"),
        ("V2", "Big", None, "Q"),
    ]


def test_a_variant_cannot_be_a_parent():
    assert "itself a variant" in refused("sku,parent,price\nA,B,1.00\nB,C,2.00\n")[0].message
    assert not Product.objects.exists()


def test_the_command_creates_products_by_itself_only_on_a_site_that_has_none(tmp_path):
    (file := tmp_path / "supplier.csv").write_text(SUPPLIER)
    printed, _ = command("import_prices", file, "--list", "l")
    assert "Created the list “l”" in printed
    assert "No shopper can see “l” yet" in printed
    assert models.Offer.objects.get(product__sku="L-1", price_list__code="costs").price == Decimal("4.00")
    file.write_text("sku,price\nNEW,1.00\n")
    with pytest.raises(CommandError, match="Nothing was imported"):
        command("import_prices", file, "--list", "l")
