import json

import pytest
from django.db import transaction
from django.utils import timezone

from catalog.models import Product
from pricing import models
from pricing.services.errors import Refusal
from pricing.services.quoting import quote
from pricing.services.setup import dump_setup
from pricing_site.sample import sample_setup
from tests.shop import entered, load, offers, one_list, price, table

pytestmark = pytest.mark.django_db


def all_quotes():
    lines = [{"sku": sku, "quantity": "20"} for sku in Product.objects.values_list("sku", flat=True)]
    shoppers = [
        *({"store": "b2b", "customer": name} for name in ("buyer-a", "buyer-b", "buyer-d", "gold-buyer")),
        {"store": "ca", "currency": "CAD"},
    ]
    return [quote({**shopper, "tiers": True, "lines": lines}) for shopper in shoppers]


def test_a_dump_loads_into_an_empty_database_and_gives_the_same_quotes():
    with transaction.atomic():
        load(**sample_setup(timezone.localdate()))
        load(
            settings={"calculation": "deferred"},
            products=[{"sku": "VEST-S", "units": [None, "kg"]}],
            constants=[{"code": "fee", "values": {"USD": "2.5"}}],
            contracts=[{"code": "contract-b", "from": "2020-01-01T09:30", "exclude": {"skus": ["GLOVE"]}}],
        )
        dumped, quotes = json.loads(json.dumps(dump_setup())), all_quotes()
        transaction.set_rollback(True)
    assert not Product.objects.exists()
    load(**dumped)
    assert all_quotes() == quotes
    assert dump_setup() == dumped
    assert load(**dumped) == []


def test_the_sample_shop_has_its_stories(sample_shop):
    assert table("BOLT", store="b2b") == ["1-5:10.00", "6-10:9.00", "11-15:8.00", "16-20:7.00", "21:6.00"]
    assert [price(1, "BOLT", store="b2b", customer=f"buyer-{key}") for key in "abc"] == [
        "9.50",
        "8.00",
        "9.00",
    ]
    assert [price(1, "BOLT", store=store) for store in ("us", "ca")] == ["10.00", "12.00"]
    assert table("COMPRESSOR", store="us") == ["1-99:599.00", "200:499.00"]


def test_the_sample_shop_has_boxes_prices_per_100_and_pooled_variants(sample_shop):
    cart = [("HN-M8-ZP", "5", "box"), ("FW-M4-ZP", "20", None), ("VEST-S", "6", None), ("VEST-XL", "4", None)]
    lines = [{"sku": sku, "quantity": quantity, "unit": unit} for sku, quantity, unit in cart]
    answer = quote({"store": "b2b", "explain": True, "lines": lines})["lines"]
    assert [each["unit_price"] for each in answer] == ["7.56", "0.0154", "8.19", "9.10"]
    assert answer[1]["explanation"]["summary"].startswith("$1.54 per 100")


def test_what_a_file_leaves_out_stays_and_a_name_defaults_to_the_code():
    one_list("1:9", tier_mode="nearest")
    load(price_lists=[{"code": "l", "name": "Main"}, {"code": "m"}])
    assert list(models.PriceList.objects.values_list("name", "tier_mode")) == [
        ("Main", "nearest"),
        ("m", "lowest"),
    ]
    assert entered() == ["1:9"]


@pytest.mark.parametrize(
    ("sections", "message"),
    [
        ({"prodcts": []}, "prodcts: there is no such field"),
        ({"products": [{"sku": 123}]}, r"products\[0\] \(123\): sku: .*string"),
        ({"products": [{"sku": "A"}, {"sku": "A"}]}, "products: “A” is given 2 times"),
        ({"products": [{"sku": "A", "category": "x"}]}, r"products\[0\] \(A\): There is no category “x”"),
        ({"products": [{"sku": "A", "increment": "0"}]}, r"\(A\): The increment must be more than zero"),
        ({"products": [{"sku": "A", "increment": "0.5"}]}, r"\(A\): increment: .* has 0 decimals"),
        ({"products": [{"sku": "A", "parent": "A"}]}, "cannot refer to itself"),
        (
            {"products": [{"sku": "A", "parent": "P"}, {"sku": "B", "parent": "A"}]},
            "cannot be a variant itself",
        ),
        ({"products": [{"sku": "P", "units": ["kg"]}]}, "P has prices in “each”"),
        (
            {"categories": [{"code": "a", "parent": "b"}, {"code": "b", "parent": "a"}]},
            r"\(a\): parent: .*loop",
        ),
        ({"contracts": [{"code": "a", "base": "b"}, {"code": "b", "base": "a"}]}, r"\(a\): base: .*loop"),
        ({"contracts": [{"code": "a", "from": "2030-02-01", "until": "2030-01-01"}]}, "end must come after"),
        ({"units": [{"code": "m", "decimals": 40}]}, r"units\[0\] \(m\): decimals"),
        ({"stores": [{"code": "uk", "currency": "UKP"}]}, r"\(uk\): currency: “UKP” is not a currency"),
        ({"price_types": [{"code": "group"}]}, "built in"),
        (
            {"rates": [{"base": "USD", "currency": "EUR", "rate": "0"}]},
            r"rates\[0\]: A rate must be above zero",
        ),
        ({"assignments": [{"lists": [{"list": "l"}, {"list": "l"}]}]}, r"assignments\[0\]: .*only once"),
        ({"settings": {"cost_list": "x"}}, "settings: There is no price list “x”"),
        ({"price_lists": [{"code": "l", "provider": "erp"}]}, "no provider named “erp”"),
        (
            {"price_lists": [{"code": "l", "offers": offers("1:1", sku="X")}]},
            r"\(l\): offers\[0\] \(X\): There is no product",
        ),
        (
            {"price_lists": [{"code": "l", "offers": offers("1:1", "2:0.0000000001")}]},
            r"offers\[1\] \(P\): .*9 decimals",
        ),
        ({"price_lists": [{"code": "l", "offers": offers("1:NaN")}]}, r"\(l\): offers\[0\].price"),
        (
            {"price_lists": [{"code": "l", "offers": offers("1:1", valid_from="30.6.2030")}]},
            "“30.6.2030” is not a date",
        ),
    ],
)
def test_a_mistake_is_named_by_place_and_code_and_nothing_is_loaded(sections, message):
    one_list("1:9")
    before = dump_setup()
    with pytest.raises(Refusal, match=message):
        load(markets=[{"code": "US"}], **sections)
    assert dump_setup() == before
