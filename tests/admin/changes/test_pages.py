from decimal import Decimal

import pytest
from django.urls import reverse

from contracts.dates import read_moment
from pricing.engine.editing.edits import Edit
from pricing.engine.offers import Offer
from pricing.engine.products import Item
from pricing.engine.quantities import make_sales_unit
from pricing.models import Assignment, ChangeSet, PriceList
from pricing.services.changes import review
from pricing.services.changes.applying import submit
from pricing.services.changes.drafts import ProductChange, draft
from pricing.services.changes.offers.creation import Creates
from tests.admin.reading import words
from tests.drafts import draft_of
from tests.shop import load, offers, one_list

pytestmark = pytest.mark.django_db
SKUS = [f"P{number:02}" for number in range(60)]


def open_set(client, change_set, **query):
    return client.get(reverse("admin:pricing_changeset_change", args=[change_set.pk]), query)


def shown(client, change_set, **query):
    return [each.item.sku for each in open_set(client, change_set, **query).context["preview"]["reviews"]]


@pytest.fixture
def sixty():
    """P57 jumps, P58 gets a gap in place of a tier, and P59 a tier that cannot win."""
    one_list("1:7")
    load(
        products=[{"sku": sku, "name": f"Bolt <i>{sku[::-1]}</i>"} for sku in SKUS],
        price_lists=[{"code": "l", "offers": [row for sku in SKUS for row in offers("1:7", "9:6", sku=sku)]}],
    )
    odd = {"P57": ["1:700", "9:6"], "P58": ["1-4:7"], "P59": ["1:7", "9:6", "20:6.5"]}
    return draft_of([row for sku in SKUS for row in offers(*odd.get(sku, ["1:8", "9:6"]), sku=sku)])


def test_an_increase_from_a_date_reads_as_prices_raised_everywhere(admin_client):
    one_list("1:7", "10:6")
    increase = draft_of(offers("1:7.7", "10:6.6"), effective=read_moment("2130-03-01"))
    submit(increase, user=None)
    assert increase.edit_summary == "2 added, 2 changed, 0 removed"
    rows = "from 1 Mar 2130 $7.00 $7.70 +10% Raised 10 or more from 1 Mar 2130 $6.00 $6.60 +10%"
    assert rows in words(open_set(admin_client, increase, show="raised"))
    assert rows in words(admin_client.get(reverse("pricing:list-history", args=[increase.price_list.pk])))
    assert shown(admin_client, increase, show="added") == []
    for address in (
        "/admin/",
        "/admin/pricing/changeset/",
        f"/admin/pricing/changeset/{increase.pk}/change/",
    ):
        assert "2 prices raised from 1 Mar 2130" in words(admin_client.get(address))


def test_a_change_set_whose_price_changes_were_not_counted_gives_its_edits():
    assert ChangeSet(products=2, added=3, changed=1).summary == "1 price changed, 3 added"


def test_rows_are_paged_searched_and_filtered(as_role, sixty):
    client = as_role("viewer")
    assert shown(client, sixty) == SKUS[:25]
    assert shown(client, sixty, page="3") == shown(client, sixty, page="99") == SKUS[50:]
    assert shown(client, sixty, q="p42") == shown(client, sixty, q="bolt 24P") == ["P42"]
    assert shown(client, sixty, show="removed") == ["P58"]
    assert shown(client, sixty, show="added") == ["P59"]
    assert shown(client, sixty, q="\0") == []
    assert "<i>00P" not in open_set(client, sixty).text


@pytest.mark.parametrize("large", [False, True])
def test_warnings_lead_to_their_products(as_role, sixty, monkeypatch, large):
    client = as_role("viewer")
    if large:
        monkeypatch.setattr(review, "SCREENED_ON_SIGHT", 10)
        assert "Check all 60 products" in open_set(client, sixty).text
        client.post(reverse("pricing:screen-change-set", args=[sixty.pk]))
    assert "1 product with a suspicious jump" in open_set(client, sixty).text
    for kind, sku, message in (
        ("jump", "P57", "Has the decimal mark slipped?"),
        ("gap", "P58", "No price for 5 or more."),
        ("never_used", "P59", "The offer of $6.50 for 20 or more can never win."),
    ):
        assert shown(client, sixty, show=kind) == [sku]
        assert message in open_set(client, sixty, show=kind).text


def test_a_screened_set_reviews_only_what_it_shows(as_role, sixty, monkeypatch):
    review.screen(sixty)
    reviewed, real = [], review.review_edits
    monkeypatch.setattr(
        review, "review_edits", lambda item, *rest: reviewed.append(item.sku) or real(item, *rest)
    )
    open_set(as_role("viewer"), sixty, show="jump")
    assert reviewed == ["P57"]


def test_a_draft_lists_what_it_creates(as_role):
    offer = Offer(Decimal(3), unit="reel", market="north", audience="group:trade")
    change_set = draft(
        price_list=PriceList(code="fresh"),
        changes=[ProductChange(Item("NEW", (make_sales_unit("reel", 0),), "Wire"), {}, [Edit(None, offer)])],
        source="file",
        user=None,
        creates=Creates(units={"reel": 0}, markets=["north"], groups=["trade"]),
    )
    page = open_set(as_role("viewer"), change_set, q="wire").text
    created = ["Price list: fresh", "Products: 1", "Units: reel", "Markets: north", "Customer groups: trade"]
    assert all(text in page for text in [*created, "New product", "for group trade, in market north"])


def test_it_says_when_no_shopper_can_see_the_list(as_role):
    one_list("1:7")
    change_set = ChangeSet.objects.get()
    assert "No shopper can see" not in open_set(as_role("viewer"), change_set).text
    Assignment.objects.all().delete()
    page = open_set(as_role("viewer"), change_set).text
    assert "No shopper can see this list yet" in page
    assert f"{reverse('pricing:system-lists')}?add=l" in page


def test_a_draft_is_shown_in_the_shop_to_someone_whom_it_affects(as_role):
    one_list("1:7")
    load(groups=[{"code": "trade"}])
    client = as_role("viewer")

    def query(change_set):
        return open_set(client, change_set).context["preview"]["shop_query"]

    for_all = draft_of(offers("1:6"))
    for_trade = draft_of(offers("1:7") + offers("1:6", audience="group:trade"))
    assert query(for_all) == f"draft={for_all.pk}"
    assert query(for_trade) == f"draft={for_trade.pk}&store=us&audience=group%3Atrade"


def test_the_list_is_filtered(as_role):
    one_list("1:7")
    load(price_lists=[{"code": "m"}])
    client, setups = as_role("viewer"), list(ChangeSet.objects.all())
    submit(mine := draft_of(offers("1:8"), by="viewer"), user=None)
    other = draft_of(offers("1:9"), code="m", reason="Spring sale")

    def found(**query):
        return list(
            client.get(reverse("admin:pricing_changeset_changelist"), query).context["cl"].result_list
        )

    assert found() == [other, mine, *setups]
    assert found(status__exact="draft") == found(q="spring") == [other]
    assert found(list="m") == [other, setups[0]]
    assert found(kind="stores") == found(q="us", source__exact="setup") == [setups[1]]
    assert found(kind="offers") == [other, mine, setups[1]]
    assert found(who="viewer") == [mine]
    assert found(source__exact="setup") == setups


def test_pages_need_permission_and_nothing_is_deleted(as_role, admin_client):
    one_list("1:7")
    pk = ChangeSet.objects.get().pk
    assert open_set(as_role("outsider"), ChangeSet(pk=pk)).status_code == 403
    assert as_role("outsider").post(reverse("pricing:screen-change-set", args=[pk])).status_code == 403
    assert open_set(admin_client, ChangeSet(pk=pk + 1)).status_code == 404
    assert admin_client.get(reverse("admin:pricing_changeset_delete", args=[pk])).status_code == 403
