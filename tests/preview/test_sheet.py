import pytest

from pricing.services.sheets import sheet
from tests.drafts import draft_of
from tests.shop import load, offers
from tests.workbooks import SentTable

pytestmark = pytest.mark.usefixtures("gapped")


def test_the_sheet_has_every_tier_of_the_customer_with_gaps_marked(download):
    load(
        products=[{"sku": "00123", "name": "=1+1"}, {"sku": "HIDDEN"}],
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
        ("00123", "=1+1", "each", 1, None, None, "USD", "No price"),
        ("P", "P", "each", 1, 99, 539.1, "USD", None),
        ("P", "P", "each", 100, 199, None, "USD", "Gap: no price"),
        ("P", "P", "each", 200, None, 449.1, "USD", None),
    ]


def test_products_are_priced_in_batches_and_none_is_lost(download, monkeypatch):
    skus = [f"{letter}{n}" for letter in "aB_" for n in range(3)]
    load(products=[{"sku": sku} for sku in skus])
    monkeypatch.setattr(sheet, "BATCH", 4)
    assert sorted(row[0] for row in download()[1]) == sorted([*skus, "P", "P", "P"])


def test_the_button_gives_the_workbook_to_send_and_it_owns_up_to_a_draft(visit, admin_client):
    draft = draft_of(offers("1:450"))
    table = SentTable(admin_client.get(visit(draft=draft.pk).href("Price sheet")).getvalue())
    assert table.heading[-1] == "This is a draft. Its prices are not in force."
    assert table.rows == [("P", "P", "each", 1, None, 450, None)]


def test_the_sheet_follows_the_list_the_draft_and_the_currency(download):
    load(
        products=[{"sku": "Q", "units": ["each", "kg"]}],
        rates=[{"base": "USD", "currency": "EUR", "rate": "0.5"}],
        price_lists=[{"code": "new"}],
    )
    draft = draft_of(offers("0:9", sku="Q", unit="kg"), code="new")
    disposition, rows = download(list="new", draft=draft.pk, currency="EUR")
    assert f"prices-guest-new-draft-{draft.pk}-" in disposition
    assert rows == [("Q", "Q", "kg", 0.001, None, 4.5, "EUR", "Converted from USD")]
