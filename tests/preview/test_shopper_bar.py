import pytest

from tests.drafts import draft_of
from tests.preview.pages import product_url, query_of, read, tiers
from tests.shop import load, offers

pytestmark = pytest.mark.django_db

PAGES = ["/preview/", "/preview/cart/", "/preview/checkout/", "/preview/compare/", "/preview/price-sheet/"]


def test_each_shopper_gets_their_own_price(sample_shop, product):
    for query, store, price in [
        ({}, "b2b", "$10.00"),
        ({"customer": "buyer-a"}, "b2b", "$9.50"),
        ({"audience": "account:account-b"}, "b2b", "$8.00"),
        ({"customer": "account:account-c"}, "b2b", "$9.00"),
        ({"customer": "buyer-b", "contract": "b2b-default"}, "b2b", "$10.00"),
        ({"store": "ca"}, "ca", "$12.00"),
        ({"contract": "canada"}, "ca", "$12.00"),
        ({"contract": "contract-b"}, "b2b", "$8.00"),
    ]:
        page = product("BOLT", **query)
        assert (query_of(page.href("Cart"))["store"], page.one("#unit-price").text) == (store, price)


def test_market_and_date_choose_the_offers(gapped, product):
    dated = offers("1:5", market="CA", valid_from="2030-07-01")
    load(markets=[{"code": "CA"}], price_lists=[{"code": "l", "offers": offers("1:9") + dated}])
    assert tiers(product(market="CA", at="2030-07-01")) == ["1 or more $5.00"]
    assert tiers(product(at="2030-07-01")) == ["1 or more $9.00"]
    evening_before = product(market="CA", at="2030-06-30T23:59")
    assert tiers(evening_before) == ["1 or more $9.00"]
    assert evening_before.one("#at").attrs["value"] == "2030-06-30T23:59"


def test_with_no_store_named_it_starts_on_one_that_fits(visit):
    load(
        stores=[{"code": "assets"}, {"code": "east", "asset_store": "assets"}, {"code": "west"}],
        accounts=[{"code": "acme"}],
        customers=[{"username": "buyer", "account": "acme"}],
        contracts=[{"code": "c", "store": "west", "accounts": ["acme"]}],
    )
    assert visit().one(".brand").text == "east"
    assert visit(customer="buyer").one(".brand").text == "west"


def test_a_site_with_no_store_sells_from_the_system_lists(product):
    lists = [{"code": "l", "offers": offers("1:3")}]
    load(products=[{"sku": "P"}], price_lists=lists, assignments=[{"lists": [{"list": "l"}]}])
    assert tiers(product()) == ["1 or more $3.00"]


@pytest.mark.parametrize("who", [{"customer": "buyer-a"}, {"audience": "account:account-a"}])
def test_every_link_and_form_keeps_the_shopper(sample_shop, visit, admin_client, who):
    draft = draft_of(offers("1:8", sku="VEST"), code="standard")
    kept = {"store": "b2b", "market": "CA", "contract": "contract-a", "currency": "EUR", "at": "2030-01-05"}
    kept |= {"draft": str(draft.pk), **who}
    admin_client.post("/preview/cart/add/", {"sku": "VEST", "quantity": "2"})
    for path in [*PAGES[:-1], product_url("VEST-S"), product_url("COMPRESSOR")]:
        page = visit(path, **kept, all="1", quantity="150")
        addresses = [link.attrs["href"] for link in page.all("a") if link.text != "Leave this draft"]
        addresses += [form.attrs["action"] for form in page.all("form") if form.attrs.get("method") == "post"]
        addresses += filter(None, (button.attrs.get("formaction") for button in page.all("button")))
        inside = [address for address in addresses if address.startswith(("/preview/", "?"))]
        assert len(inside) > 9
        assert [address for address in inside if not kept.items() <= query_of(address).items()] == []
        for form in page.all("form"):
            if form.attrs.get("method") != "post":
                fields = [each.attrs for each in form.all("input") + form.all("option")]
                sent = {field["value"] for field in fields if "name" in field or "selected" in field}
                assert set(kept.values()) <= sent


@pytest.mark.parametrize(
    ("query", "message"),
    [
        ({"store": "moon"}, "There is no store “moon”."),
        ({"market": "moon"}, "There is no market “moon”."),
        ({"customer": "nobody"}, "There is no customer “nobody”."),
        ({"customer": "no\0body"}, "There is no customer"),
        ({"audience": "group:nobody"}, "There is no group “nobody”."),
        ({"contract": "none"}, "This shopper may not use the contract “none” here and now."),
        ({"currency": "dollars"}, "“DOLLARS” is not a currency code"),
        ({"at": "2030-02-30"}, "“2030-02-30” is not a date"),
        ({"at": "0001-01-01"}, "The year 1 is out of range."),
        ({"list": "none"}, "There is no price list “none”."),
        ({"draft": "latest"}, "There is no draft “latest”."),
        ({"draft": "9" * 30}, "There is no draft"),
    ],
)
def test_a_bad_value_gets_a_message_and_a_way_out(gapped, visit, query, message):
    for path in [*PAGES, product_url()]:
        page = visit(path, **query)
        assert message in page.one("main").text
        assert "$599" not in page.text
    assert tiers(visit(page.one(".way-out").attrs["href"]))[0] == "1–99 $599.00"


def test_the_contract_box_offers_only_what_the_shopper_may_use(sample_shop, visit):
    assert visit(customer="buyer-b").texts("#contract option") == ["Automatic", "Machine shop", "B2B default"]


def test_the_customer_box_searches_on_the_server(visit, admin_client):
    load(
        groups=[{"code": "trade", "name": "Machinists"}],
        accounts=[{"code": "acme", "name": "Machine shop"}],
        customers=[{"username": "buyer", "account": "acme"}, *({"username": f"c{n}"} for n in range(40))],
    )

    def found(text):
        return [
            each["value"] for each in admin_client.get("/preview/shoppers/", {"q": text}).json()["results"]
        ]

    assert found("machin") == ["buyer", "account:acme", "group:trade"]
    assert found("group:tr") == ["group:trade"]
    assert len(found("\0")) == 14
    assert visit().all("#customers option") == []


def test_users_text_stays_text(admin_client):
    text = '<b id="x">"&'
    load(
        categories=[{"code": text}],
        products=[{"sku": "P", "name": text, "category": text}, {"sku": text, "parent": "P"}],
        stores=[{"code": "items", "name": text}],
        customers=[{"username": text}],
        price_lists=[{"code": "l", "name": text, "offers": offers("1-5:2")}],
    )
    admin_client.post("/preview/cart/add/", {"sku": text, "quantity": "9"})
    query = {"customer": text, "category": text, "q": text, "list": "l", "items": text}
    for path in [*PAGES[:-1], product_url()]:
        page = read(admin_client.get(path, query))
        assert page.all("b") == []
        assert page.one("#customer").attrs["value"] == page.one(".brand").text == text
        assert text in page.one("main").text
