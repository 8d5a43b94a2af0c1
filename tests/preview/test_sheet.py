import pytest

from tests.drafts import draft_of
from tests.shop import load, offers

pytestmark = pytest.mark.usefixtures("gapped")


def test_the_sheet_has_every_tier_of_the_customer_with_gaps_marked(download):
    load(
        products=[{"sku": "UNPRICED"}, {"sku": "HIDDEN"}],
        accounts=[{"code": "acme"}],
        customers=[{"username": "buyer", "account": "acme"}],
        stores=[{"code": "us", "default_contract": "c"}],
        rules=[{"code": "r", "steps": [{"do": "get_combined"}, {"do": "adjust", "percent": "-10"}]}],
        contracts=[
            {"code": "c", "accounts": ["acme"], "rules": [{"rule": "r"}], "exclude": {"skus": ["HIDDEN"]}}
        ],
    )
    disposition, rows = download(customer="buyer", at="2030-01-05")
    assert disposition == 'attachment; filename="prices-buyer-us-2030-01-05.xlsx"'
    assert rows == [
        ("P", "P", "each", 1, 99, 539.1, None),
        ("P", "P", "each", 100, 199, None, "No price for these quantities"),
        ("P", "P", "each", 200, None, 449.1, None),
    ]


def test_the_sheet_follows_the_list_the_draft_and_the_currency(download):
    load(
        products=[{"sku": "Q", "units": ["each", "kg"]}],
        rates=[{"base": "USD", "currency": "EUR", "rate": "0.5"}],
        price_lists=[{"code": "new"}],
    )
    draft = draft_of(offers("0:9", sku="Q", unit="kg"), code="new")
    disposition, rows = download(list="new", draft=draft.pk, currency="EUR")
    assert f"prices-guest-new-draft-{draft.pk}-" in disposition
    assert rows == [("Q", "Q", "kg", 0.001, None, 4.5, None)]
