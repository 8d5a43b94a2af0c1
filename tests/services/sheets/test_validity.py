import pytest

from contracts.dates import write_moment
from pricing.services.sheets.sheet import SheetRequest, open_sheet
from pricing.services.sheets.validity import Validity
from tests.shop import load, offers, one_list

pytestmark = pytest.mark.django_db

JUNE = {"from": "2030-06-01"}
COMBINED = {"do": "get_combined"}
TEN_OFF = {"do": "adjust", "percent": "-10"}


def listed(*more):
    return {"price_lists": [{"code": "l", "offers": [*offers("1:10"), *more]}]}


def deal(**fields):
    return {"contracts": [{"code": "deal", "accounts": ["acme"], **fields}]}


def second_list(**fields):
    return {
        "price_lists": [{"code": "sale", "schedule": [JUNE], **fields}],
        "assignments": [{"lists": [{"list": "sale"}, {"list": "l"}]}],
    }


def rules(*steps, **period):
    return {"rules": [{"code": "r", "steps": [COMBINED, *steps]}], **deal(rules=[{"rule": "r", **period}])}


def rates(*dated):
    first = {"base": "USD", "currency": "EUR", "rate": "0.9"}
    return {"rates": [first, *({**first, **each} for each in dated)]}


def first_change(setup, **request):
    one_list("1:10")
    load(accounts=[{"code": "acme"}, {"code": "other"}], products=[{"sku": "Q"}])
    load(**setup)
    with open_sheet(SheetRequest.read({"account": "acme", "at": "2030-01-01", **request})) as sheet:
        validity = Validity(sheet)
        for product in sheet:
            validity.note(product)
    return write_moment(validity.until)


@pytest.mark.parametrize(
    "setup",
    [
        listed(*offers("100:9", valid_from="2030-06-01")),
        listed(*offers("1:9", valid_until="2030-09-30"), *offers("1:5", sku="Q", valid_until="2030-05-31")),
        listed(*offers("1:11", valid_from="2030-03-01"), *offers("1:9", valid_from="2030-06-01")),
        second_list(offers=offers("1:8")),
        deal(discounts=[{"percent": "5"}], until="2030-05-31"),
        deal(discounts=[{"percent": "5"}], **JUNE),
        deal(discounts=[{"percent": "5", "sku": "P", **JUNE}]),
        rules(TEN_OFF, until="2030-05-31"),
        rules({"do": "branch", "paths": [{"when": JUNE, "steps": [TEN_OFF]}]}),
    ],
)
def test_the_first_date_that_moves_a_price_ends_the_sheet(setup):
    assert first_change(setup) == "2030-06-01"


@pytest.mark.parametrize(
    "setup",
    [
        listed(*offers("1:11", valid_from="2030-06-01")),
        listed(*offers("1:9", valid_until="2029-06-01")),
        listed(*offers("1:9", valid_from="2030-06-01", audience="account:other")),
        listed(*offers("1:9", sku="Q", valid_from="2030-06-01")),
        second_list(offers=offers("1:8", sku="Q")),
        deal(discounts=[{"percent": "5", "sku": "Q", **JUNE}]),
        rates({"rate": "0.8", **JUNE}),
    ],
)
def test_a_date_that_moves_none_of_these_prices_does_not(setup):
    assert first_change(setup) is None


def test_a_rate_ends_a_converted_sheet_once_it_moves_a_price():
    setup = rates({"rate": "0.9001", "from": "2030-03-01"}, {"rate": "0.8", **JUNE})
    assert first_change(setup, currency="EUR") == "2030-06-01"


def test_a_named_contract_ends_its_sheet():
    assert first_change(
        deal(discounts=[{"percent": "5", "sku": "Q"}], until="2030-05-31"), contract="deal"
    ) == ("2030-06-01")


def test_what_a_provider_will_say_is_not_guessed(settings):
    settings.TIERBOOK_PROVIDERS = {"erp": {"BACKEND": "tests.exports.sheets.conftest.Down"}}
    assert first_change(second_list(provider="erp")) == "2030-06-01"
