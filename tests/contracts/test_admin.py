import pytest

from catalog.models import Product, Unit
from contracts.models import Account, Contract, Customer, CustomerGroup, Market, PriceType
from tests.catalog.screens import address, edit
from tests.shop import load

pytestmark = pytest.mark.django_db


@pytest.mark.parametrize("model", [Unit, Market, CustomerGroup, Account, PriceType, Customer])
def test_a_code_that_offers_hold_is_fixed(admin_client, model):
    field = "username" if model is Customer else "code"
    record = model.objects.create(**{field: "first"})
    assert edit(admin_client, record, {field: "second", "name": "Renamed"}).status_code == 302
    assert model.objects.values_list(field, "name").get(pk=record.pk) == ("first", "Renamed")


def test_a_customer_is_listed_with_the_group_that_counts(admin_client):
    load(
        groups=[{"code": "trade"}, {"code": "retail"}],
        accounts=[{"code": "acme", "group": "trade"}],
        customers=[{"username": "buyer-a", "account": "acme", "group": "retail"}],
    )
    assert "trade (the account&#x27;s)" in admin_client.get(address(Customer, "changelist")).text


def test_whoever_may_change_a_customer_may_change_their_price_codes(client, make_staff):
    load(price_types=[{"code": "loyalty"}], customers=[{"username": "a", "price_codes": {"loyalty": "gold"}}])
    client.force_login(make_staff("editor", "contracts.change_customer"))
    edit(client, Customer.objects.get(), {"price_codes-0-code": "silver"})
    assert str(Customer.objects.get().price_codes.get()) == "loyalty:silver"


def test_a_deleted_account_leaves_its_contracts(admin_client):
    load(accounts=[{"code": "acme"}], contracts=[{"code": "c", "accounts": ["acme"]}])
    admin_client.post(address(Account, "delete", Account.objects.get().pk), {"post": "yes"})
    assert list(Contract.objects.values_list("code", "accounts")) == [("c", None)]


def test_a_filter_too_large_for_a_picker_is_counted_and_kept(admin_client):
    contract = Contract.objects.create(code="c")
    contract.include_products.set(Product.objects.bulk_create(Product(sku=f"SKU-{n}") for n in range(501)))
    page = admin_client.get(address(Contract, "change", contract.pk)).text
    assert "has 501 entries" in page
    assert "SKU-" not in page
    assert edit(admin_client, contract, {"name": "Large"}).status_code == 302
    assert contract.include_products.count() == 501
