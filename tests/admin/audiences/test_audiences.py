import pytest

from contracts.models import Account, Customer, CustomerGroup, PriceType
from tests.catalog.screens import address
from tests.shop import load, offers


@pytest.mark.parametrize(
    ("model", "audience"),
    [(Account, "account:x"), (CustomerGroup, "group:x"), (Customer, "customer:x"), (PriceType, "x:gold")],
)
def test_whom_an_offer_names_cannot_be_deleted(admin_client, model, audience):
    both = [{"code": "x"}, {"code": "xy"}]
    load(
        accounts=both,
        groups=both,
        price_types=both,
        customers=[{"username": "x"}, {"username": "xy"}],
        products=[{"sku": "P"}],
        price_lists=[{"code": "l", "offers": offers("1:5", "10:4", audience=audience)}],
    )
    named, other = model.objects.all()
    page = admin_client.post(address(model, "delete", named.pk), {"post": "yes"}).text
    assert f"“{audience}” is the audience of" in page
    assert "2 offers" in page
    everything = {
        "action": "delete_selected",
        "_selected_action": named.pk,
        "select_across": 1,
        "post": "yes",
    }
    assert "2 offers" in admin_client.post(address(model, "changelist"), everything).text
    admin_client.post(address(model, "delete", other.pk), {"post": "yes"})
    assert list(model.objects.all()) == [named]
