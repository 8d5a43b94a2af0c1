from decimal import Decimal

import pytest
from django.core.exceptions import ValidationError
from django.db import IntegrityError

from catalog.models import Category, Product, Unit
from tests.shop import load

pytestmark = pytest.mark.django_db


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        ({"sku": " A"}, "starts or ends with a space"),
        ({"sku": "A\nB"}, "line break"),
        ({"min_order": Decimal(-1)}, "cannot be negative"),
        ({"increment": Decimal(0)}, "more than zero"),
        ({"increment": Decimal("0.5")}, "has 0 decimals"),
        ({"min_order": Decimal("1234567890123456")}, "more than 15 digits"),
    ],
)
def test_a_bad_product_is_refused(fields, cause):
    with pytest.raises(ValidationError, match=cause):
        Product(**{"sku": "A", **fields}).full_clean()


def test_the_database_refuses_a_step_of_zero():
    with pytest.raises(IntegrityError):
        Product.objects.create(sku="A", increment=0)


def test_variants_go_one_level_deep():
    load(products=[{"sku": "P"}, {"sku": "V", "parent": "P"}, {"sku": "Q"}])
    parent, other, variant = Product.objects.all()
    with pytest.raises(ValidationError, match="cannot have variants"):
        Product(sku="W", parent=variant).full_clean()
    parent.parent = other
    with pytest.raises(ValidationError, match="cannot be a variant itself"):
        parent.full_clean()


def test_a_category_cannot_be_under_itself():
    load(categories=[{"code": "a"}, {"code": "b", "parent": "a"}])
    top, below = Category.objects.all()
    top.parent = below
    with pytest.raises(ValidationError, match="loop"):
        top.full_clean()


def test_a_unit_keeps_the_decimals_that_an_increment_needs():
    load(products=[{"sku": "P", "units": ["kg"], "increment": "0.25"}])
    unit = Unit.objects.get(code="kg")
    unit.decimals = 1
    with pytest.raises(ValidationError, match=r"steps of 0\.25"):
        unit.full_clean()
