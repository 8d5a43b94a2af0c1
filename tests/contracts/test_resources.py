import pytest

from catalog.models import Product
from contracts.dates import show_period
from contracts.models import Account, Contract, Customer, PriceCode
from tests.catalog.screens import address, export, upload
from tests.deals import hardware_shop, pays
from tests.shop import load

pytestmark = pytest.mark.django_db


def test_accounts_are_known_by_other_systems_words(admin_client):
    upload(admin_client, Account, "Kundennummer;Firma\n10042;Müller\n")
    assert Account.objects.get(code="10042").name == "Müller"


def test_accounts_and_customers_with_their_price_codes(admin_client):
    load(groups=[{"code": "trade"}], price_types=[{"code": "loyalty"}, {"code": "region"}])
    upload(admin_client, Account, "Account,Company,Customer group\n007,Machine shop,trade\n")
    upload(admin_client, Customer, "username,account,price_codes\nbuyer-a,007,loyalty:gold; region: west\n")
    assert Customer.objects.get().effective_group.code == "trade"
    assert sorted(map(str, PriceCode.objects.all())) == ["loyalty:gold", "region:west"]
    upload(admin_client, Customer, "username,price_codes\nbuyer-a,loyalty:silver\n")
    assert list(map(str, PriceCode.objects.all())) == ["loyalty:silver"]


@pytest.mark.parametrize(
    ("cell", "cause"),
    [("loyalty:a; loyalty:b", "only one code"), ("gold", "is blank"), ("tier:a", "no price type “tier”")],
)
def test_a_bad_price_code_is_refused(admin_client, cell, cause):
    load(price_types=[{"code": "loyalty"}])
    assert cause in upload(admin_client, Customer, f"username,price_codes\nbuyer-a,{cell}\n")[0][2]
    assert not Customer.objects.exists()


def test_a_contract_with_its_base_further_down(admin_client):
    load(accounts=[{"code": "a"}, {"code": "b"}])
    file = "code;base;active;From;Until;accounts\nheir;base;no;01.02.2030;30.06.2030;a, b\nbase;;;;;\n"
    assert upload(admin_client, Contract, file) == "2 added, 0 changed, 0 unchanged."
    base, heir = Contract.objects.all()
    assert (heir.base, heir.active, base.active, heir.accounts.count()) == (base, False, True, 2)
    assert show_period(heir.period) == "from 1 Feb 2030 until 30 Jun 2030"
    assert "heir,,no,2030-02-01,2030-06-30,,base,a; b," in export(admin_client, Contract).decode()


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("c,maybe,,", "Write yes or no."),
        ("c,,03/04/2030,", "The day or the month could come first"),
        ("c,,2030-02-01,2030-01-01", "The end must come after the start."),
    ],
)
def test_a_bad_contract_is_refused(admin_client, row, cause):
    assert cause in upload(admin_client, Contract, f"code,active,from,until\n{row}\n")[0][2]


@pytest.mark.parametrize("kind", ["csv", "xlsx"])
def test_codes_that_hold_separators_and_times_of_day_come_back(admin_client, kind):
    skus = ['"Q"', '1/2" bolt', "=A", "M8,5", "a;b", "a|b"]
    contract = {"code": "c", "include": {"skus": skus}, "until": "2030-06-30T14:30:15"}
    load(products=[{"sku": sku} for sku in skus], contracts=[contract])
    file = export(admin_client, Contract, kind)
    Contract.objects.all().delete()
    upload(admin_client, Contract, file)
    assert sorted(Contract.objects.values_list("include_products__sku", flat=True)) == skus
    assert Contract.objects.get().valid_until.isoformat() == "2030-06-30T18:30:15+00:00"


def test_a_workbook_never_cuts_a_long_cell_short(admin_client):
    products = Product.objects.bulk_create(Product(sku=f"{n:0100}") for n in range(400))
    Contract.objects.create(code="c").include_products.set(products)
    assert "Export as CSV" in admin_client.post(address(Contract, "export"), {"format": 1}).text
    assert (
        upload(admin_client, Contract, export(admin_client, Contract)) == "0 added, 0 changed, 1 unchanged."
    )


def test_a_contract_with_its_terms(admin_client):
    hardware_shop()
    discounts = "5%; 12.5% off category tools; 15% off product BOLT for 100 or more until 2030-06-30"
    file = f"code,accounts,net_prices,discounts,renews\nnew,acme,costs,{discounts},old\nold,,,,\n"
    assert upload(admin_client, Contract, file) == "2 added, 0 changed, 0 unchanged."
    assert [pays(sku, at="2030-01-01") for sku in ("NUT", "SAW", "DRILL")] == ["1.90", "43.75", "70.00"]
    assert Contract.objects.get(code="new").renews.code == "old"
    for kind in ("csv", "xlsx"):
        again = export(admin_client, Contract, kind)
        assert upload(admin_client, Contract, again) == "0 added, 0 changed, 2 unchanged."


@pytest.mark.parametrize(
    ("cell", "cause"),
    [
        ("5%; 7%", "Two discounts"),
        ("12,5%", "“12” is not a discount"),
        ("120%", "more than 100%"),
        ("5% off product X", "no product “X”"),
    ],
)
def test_a_bad_discount_is_refused(admin_client, cell, cause):
    assert cause in upload(admin_client, Contract, f'code,discounts\nc,"{cell}"\n')[0][2]
