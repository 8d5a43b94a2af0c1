import pytest

from catalog.models import Product
from tests.imports.support import listed, loaded, refused, upload
from tests.imports.xml.catalogs import entry, entry_price, optimizely, tags

pytestmark = pytest.mark.django_db


def test_prices_keep_their_market_currency_audience_and_period():
    content = optimizely(
        entry(
            "S-1",
            entry_price("15.500000000", ValidFrom="2030-01-01 00:00:00Z", ValidUntil="9999-12-31 23:59:59Z"),
            entry_price("12.000", MinQuantity="10.000", PriceTypeId=2, PriceCode="trade"),
            entry_price("140", MarketId="SWE", CurrencyCode="SEK", ValidUntil="2031-01-01 00:00:00Z"),
        )
    )
    assert loaded(content) == [
        "S-1 0:140 SEK ..2030-12-31 SWE",
        "S-1 0:15.5 2030-01-01.. US",
        "S-1 10:12 US group:trade",
    ]


def test_a_time_with_no_zone_is_in_utc(settings):
    settings.TIME_ZONE = "Europe/Stockholm"
    content = optimizely(entry("S-1", entry_price(5, ValidFrom="2029-12-31 23:00:00")))
    assert loaded(content) == ["S-1 0:5 2030-01-01.. US"]


@pytest.mark.parametrize(
    ("bad", "value"),
    [
        (entry("A", entry_price(4, PriceTypeId=7, PriceCode="x")), "7"),
        (entry("A", entry_price(4, CurrencyCode="")), "CurrencyCode"),
        (entry("A", entry_price(4, Discount=10)), "Discount"),
        (entry("A", entry_price(4), Action="Delete"), "Action"),
        (entry("A", SalePrices=tags(SalePrice=tags(UnitPrice=4))), "SalePrice"),
    ],
    ids=lambda value: value if len(value) < 30 else "",
)
def test_what_cannot_be_read_is_refused_by_name(bad, value):
    assert [(error.sku, error.value) for error in refused(optimizely(bad))] == [("A", value)]


def test_what_was_not_read_is_warned_of():
    listed_only = entry("B", VariationInfo=tags(Variation=tags(ListPrice=9)))
    result = upload(optimizely(entry("A", entry_price(4), IsActive="False"), listed_only))
    assert [warning.message for warning in result.warnings][:2] == [
        "The prices of entries whose IsActive is false were read like the others. See “A”.",
        "A ListPrice names no market or currency, so it was not read. See “B”.",
    ]
    assert listed() == ["A 0:4 US"]


def test_variants_are_created_with_their_parents_and_categories():
    nodes = tags(Node=[tags(Name="Shirts", Code="s", ParentNode="m"), tags(Name="Mens", Code="m")])
    relations = tags(
        NodeEntryRelation=[
            tags(EntryCode="P", NodeCode="m"),
            tags(EntryCode="P", NodeCode="s", IsPrimary="True"),
        ],
        EntryRelation=[
            tags(ParentEntryCode="KIT", ChildEntryCode="S-1", RelationType="PackageEntry"),
            tags(ParentEntryCode="P", ChildEntryCode="S-1", RelationType="ProductVariation"),
        ],
    )
    result = upload(optimizely(entry("S-1", entry_price(5)), entry("P"), nodes=nodes, relations=relations))
    parent = Product.objects.get(sku="S-1").parent
    assert (parent.name, parent.category.name, parent.category.parent.name) == ("Shirt P", "Shirts", "Mens")
    assert (result.errors, result.warnings) == ([], [])
