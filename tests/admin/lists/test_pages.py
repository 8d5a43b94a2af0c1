import pytest
from django.urls import reverse

from pricing.models import ChangeSet, Offer, OptimizedPrices, PriceList
from pricing.services.changes.undo import undo
from pricing.services.setup import dump_setup
from tests.admin.reading import words
from tests.asking import anyway
from tests.shop import load, offers, one_list, price

pytestmark = pytest.mark.django_db
EDITOR = [f"pricing.{verb}_pricelist" for verb in ("view", "add", "change", "delete")]
UNUSED = {"products": [{"sku": "P"}], "price_lists": [{"code": "l", "offers": offers("1:7", "11:6")}]}


def address(page="change"):
    return reverse(f"admin:pricing_pricelist_{page}", args=[PriceList.objects.get(code="l").pk])


def save(client, *windows, **fields):
    data = {"code": "l", "active": "on", "tier_mode": "lowest", **fields}
    data |= {"schedule-TOTAL_FORMS": len(windows), "schedule-INITIAL_FORMS": 0}
    for index, (start, end) in enumerate(windows):
        data |= {f"schedule-{index}-valid_from": start, f"schedule-{index}-valid_until": end}
    return client.post(address(), data)


def test_a_new_tier_mode_reaches_shoppers(admin_client):
    one_list("1:5", "10:6")
    assert price(10) == "5.00"
    assert save(admin_client, tier_mode="nearest").status_code == 302
    assert price(10) == "6.00"


def test_a_schedule_window_includes_its_last_day(client, make_staff):
    one_list("1:5")
    client.force_login(make_staff("merchandiser", *EDITOR))
    anyway(client, save(client, ("2130-06-01", "2130-06-30")))
    assert [price(at=at) for at in ("2130-06-30T23:00", "2130-07-01")] == ["5.00", "no_price"]
    assert "This list is outside its schedule" in words(client.get(address()))
    assert "Outside its schedule" in words(client.get(reverse("admin:pricing_pricelist_changelist")))


def test_a_window_that_ends_before_it_starts_saves_nothing(admin_client):
    one_list("1:5")
    response = save(admin_client, ("2130-06-30", "2130-06-01"), name="New")
    assert "The end must come after the start." in words(response)
    assert PriceList.objects.get().name != "New"


def test_the_provider_is_one_of_the_sites(admin_client, settings):
    settings.TIERBOOK_PROVIDERS = {"erp": {"BACKEND": "unused"}}
    one_list("1:5")
    assert "Select a valid choice" in words(save(admin_client, provider="other"))
    save(admin_client, provider="erp")
    assert PriceList.objects.get().provider == "erp"


def test_a_merchandiser_cannot_get_around_approval(client, make_staff, settings):
    settings.TIERBOOK_PROVIDERS = {"erp": {"BACKEND": "unused"}}
    load(**UNUSED)
    PriceList.objects.update(requires_approval=True)
    client.force_login(make_staff("merchandiser", *EDITOR, "pricing.change_offer"))
    save(client, name="New", provider="erp")
    assert PriceList.objects.values_list("name", "requires_approval", "provider").get() == ("New", True, "")
    assert client.post(address("delete"), {"post": "yes"}).status_code == 403


def test_an_unassigned_list_says_how_to_assign_it(admin_client):
    load(**UNUSED)
    response = admin_client.get(address())
    assert "No shopper can see this list yet." in words(response)
    assert f"{reverse('pricing:system-lists')}?add=l" in response.text


def test_only_the_first_of_many_uses_are_named(admin_client):
    accounts = [{"code": f"a{n}"} for n in range(13)]
    assignments = [{"account": each["code"], "lists": [{"list": "l"}]} for each in accounts]
    load(**UNUSED, accounts=accounts, assignments=assignments)
    text = words(admin_client.get(address()))
    assert "Lists of account a9 and 3 more" in text
    assert "No shopper" not in text


@pytest.mark.parametrize(
    ("use", "named"),
    [
        ({"assignments": [{"lists": [{"list": "l"}]}]}, "The system's lists"),
        ({"rules": [{"code": "r", "steps": [{"do": "get_price", "list": "l"}]}]}, "Price rule r"),
        ({"settings": {"cost_list": "l"}}, "The site's costs"),
    ],
)
def test_a_list_in_use_cannot_be_deleted(admin_client, use, named):
    load(**UNUSED, **use)
    assert named in words(admin_client.post(address("delete"), {"post": "yes"}))
    assert Offer.objects.count() == 2


def test_deleting_a_list_keeps_its_history_and_can_be_undone(admin_client):
    load(**UNUSED)
    before = dump_setup()
    assert "Offers: 2" in words(admin_client.get(address("delete")))
    admin_client.post(address("delete"), {"post": "yes"})
    assert not any(model.objects.exists() for model in (PriceList, Offer, OptimizedPrices))
    deletion, loading = ChangeSet.objects.all()
    assert deletion.summary == "1 price list removed; 2 prices removed"
    assert (loading.list_code, loading.added) == ("l", 2)
    undo(deletion, user=None)
    assert dump_setup() == before


def test_prices_are_hidden_from_those_who_may_see_only_lists(client, make_staff):
    one_list("1:7")
    client.force_login(make_staff("clerk", "pricing.view_pricelist"))
    assert "$7.00" not in words(client.get(address()))


def test_a_guarded_list_says_what_else_can_move_its_prices_until_everything_waits(admin_client):
    one_list("1:5")
    warning = "These can still move its prices with no second person"
    assert warning not in words(admin_client.get(address()))
    rule = {"code": "r", "name": "Cost plus", "steps": [{"do": "get_price", "list": "l"}]}
    load(price_lists=[{"code": "l", "requires_approval": True}], rules=[rule])
    assert "price rules, such as Cost plus." in words(admin_client.get(address())).split(warning)[1]
    load(settings={"approval": "everything"})
    assert warning not in words(admin_client.get(address()))
