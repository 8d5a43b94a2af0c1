import pytest

from catalog import search
from catalog.models import Product
from catalog.search import with_words

NAMES = {"HB-M8": "Hex bolt M8, zinc", "HB-M10": 'Hex bolt M10 1/2"', "HN-M8": "Hex nut M8, 100% steel"}


@pytest.fixture(autouse=True)
def _products(db):
    Product.objects.bulk_create(Product(sku=sku, name=name) for sku, name in NAMES.items())


def found(text):
    return set(with_words(text).values_list("sku", flat=True))


@pytest.mark.parametrize("few", [1, 500], ids=["many matches", "few matches"])
@pytest.mark.parametrize(
    ("text", "skus"),
    [
        ("BOLT hex", {"HB-M8", "HB-M10"}),
        ("m8", {"HB-M8", "HN-M8"}),
        ("olt m8", {"HB-M8"}),
        ("hn- steel", {"HN-M8"}),
        ('1/2"', {"HB-M10"}),
        ("00%", {"HN-M8"}),
        ("b_lt", set()),
        ("bolt NOT nut*", set()),
        ("nut\0", {"HN-M8"}),
    ],
)
def test_every_word_must_be_in_the_sku_or_the_name(monkeypatch, few, text, skus):
    monkeypatch.setattr(search, "FEW", few)
    assert found(text) == skus


def test_the_index_follows_the_products():
    Product.objects.filter(sku="HB-M8").update(name="Carriage screw")
    Product.objects.filter(sku="HB-M10").delete()
    assert (found("bolt"), found("carriage")) == (set(), {"HB-M8"})
