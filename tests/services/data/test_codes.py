import pytest

from catalog.models import Product
from contracts.models import Customer
from pricing.services.data.codes import code_of, search
from tests.shop import load

pytestmark = pytest.mark.django_db


def found(model, text, most=10, **options):
    return [code_of(each) for each in search(model.objects.all(), text, most=most, **options)]


def test_the_exact_code_comes_first_and_once():
    load(products=[{"sku": sku} for sku in ("A-PIN", "B-PIN", "PIN")])
    assert found(Product, "PIN") == ["PIN", "A-PIN", "B-PIN"]
    assert found(Product, " PIN ", most=2) == ["PIN", "A-PIN"]


def test_every_word_must_be_in_the_code_or_the_name():
    load(products=[{"sku": "BOLT-1", "name": "Zinc, hex head"}, {"sku": "BOLT-2", "name": "Brass"}])
    assert found(Product, "hex bolt") == ["BOLT-1"]
    assert found(Product, "bolt\0") == []


def test_further_fields_are_searched_only_on_request():
    load(
        accounts=[{"code": "acme", "name": "Machine shop"}],
        customers=[{"username": "buyer-a", "account": "acme"}, {"username": "buyer-b"}],
    )
    assert found(Customer, "machine buyer") == []
    assert found(Customer, "machine buyer", also_in=["account__name"]) == ["buyer-a"]
