from datetime import UTC, datetime
from decimal import Decimal

import pytest
from django.utils import timezone

from pricing.engine.offers import Offer
from pricing.models import ChangeSet, PriceList
from pricing.services.changes.applying import submit
from pricing.services.changes.undo import undo
from pricing.services.errors import Refusal
from pricing.services.promotions.drafting import draft_promotion
from pricing.services.promotions.terms import Promotion
from pricing.services.setup import dump_setup
from tests.shop import load, offers, price, table
from tests.steps import COMBINED, branch, calculate, get_price
from tests.wholesaler import load_wholesaler, saw_prices

START, END = datetime(2090, 3, 1, tzinfo=UTC), datetime(2090, 3, 15, tzinfo=UTC)
DURING = "2090-03-07"
USUAL = ["100.00", "95.00", "88.00", "92.00", "98.00", "120.00"]


@pytest.fixture(autouse=True)
def wholesaler(db):
    load_wholesaler()


def run(**terms):
    terms = {"percent": "20", "categories": ["tools"], **terms}
    promotion = Promotion(name="Spring", start=START, end=END, **terms)
    draft = draft_promotion(promotion, user=None, now=timezone.now())
    submit(draft, user=None)
    return draft


def notes(draft):
    return draft.reason.splitlines()[1:]


def add_outlet():
    load(
        stores=[{"code": "outlet", "name": "Outlet"}],
        price_lists=[{"code": "outlet", "offers": offers("1:50", sku="SAW")}],
        assignments=[{"store": "outlet", "fallback": False, "lists": [{"list": "outlet"}]}],
    )


def test_one_for_everyone_wins_over_dearer_lists_raises_nothing_and_says_whom_it_misses():
    before = dump_setup()
    draft = run()
    assert saw_prices(at="2090-02-27") == saw_prices(at="2090-03-16") == USUAL
    assert saw_prices(at=DURING) == ["80.00", "80.00", "70.40", "92.00", "98.00", "80.00"]
    assert saw_prices(10, at=DURING) == ["72.00", "70.00", "63.36", "92.00", "88.20", "72.00"]
    assert price(1, "GLUE", at=DURING) == "10.00"
    assert draft.reason.startswith("Spring: 20% off Tools, for everyone, from ")
    assert notes(draft) == [
        "It does not reach Direct for SAW: the contract's rule takes the price straight from a list, "
        "and not from the combined price list.",
        "It does not lower SAW for Net: their net price is final.",
    ]
    undo(draft, user=None)
    assert dump_setup() == before


def test_one_for_a_group_comes_off_its_own_prices_and_reaches_a_member_whose_fallback_is_off():
    run(audiences=["group:trade"])
    assert saw_prices(at=DURING) == ["100.00", "76.00", "88.00", "92.00", "98.00", "76.00"]
    assert table("SAW", account="member", at=DURING) == ["1-4:76.00", "5:56.00"]


def test_accounts_that_pay_differently_each_get_the_percentage_in_every_store():
    add_outlet()
    load(assignments=[{"account": "dealer", "store": "outlet", "lists": [{"list": "closed"}]}])
    run(audiences=["account:dealer", "account:closed"])
    assert saw_prices(at=DURING, store="us") == ["100.00", "95.00", "70.40", "92.00", "98.00", "96.00"]
    assert price(1, "SAW", at=DURING, store="outlet", account="dealer") == "84.48"


def test_stores_with_different_prices_each_get_the_percentage():
    add_outlet()
    run()
    assert [price(1, "SAW", at=DURING, store=code) for code in ("us", "outlet")] == ["80.00", "40.00"]
    assert price(1, "SAW", at=DURING, store="us", account="member") == "80.00"


def test_one_for_a_store_stays_in_it_and_names_who_is_cut_off():
    add_outlet()
    draft = run(stores=["us"])
    assert [price(1, "SAW", at=DURING, store=code) for code in ("us", "outlet")] == ["80.00", "50.00"]
    assert price(1, "SAW", at=DURING, store="us", account="closed") == "120.00"
    assert (
        notes(draft)[0] == "It does not reach Closed: their own lists for all stores have the fallback off."
    )


def test_prices_of_its_own_count_only_where_they_are_lower():
    draft = run(percent=None, categories=[], prices={"SAW": [Offer(Decimal(96))]})
    assert saw_prices(at=DURING) == ["96.00", "95.00", "84.48", "92.00", "98.00", "96.00"]
    assert table("SAW", at=DURING) == ["1-9:96.00", "10:90.00"]
    assert notes(draft)[-1].startswith("It does not lower SAW for group Trade and Member: their lists are")


def test_a_percentage_follows_currencies_markets_units_variants_and_a_coming_increase():
    listed = [
        *offers("1:0.10", valid_until="2090-03-05"),
        *offers("1:0.20", valid_from="2090-03-06"),
        *offers("1:0.30", market="CA", precedence=1),
        *offers("1:0.09", currency="EUR"),
        *offers("1:7", unit="box"),
        *offers("1:2", sku="V"),
    ]
    load(
        units=[{"code": "box"}],
        markets=[{"code": "CA"}],
        products=[
            {"sku": "P", "units": ["each", "box"], "unit_sizes": {"box": "100"}},
            *({"sku": sku, "parent": "P"} for sku in "VW"),
        ],
        price_lists=[{"code": "standard", "offers": listed}],
    )
    run(categories=[], skus=["P"], percent="15")
    assert [price(at=day) for day in ("2090-03-03", DURING)] == ["0.085", "0.17"]
    assert [price(at=DURING, **asked) for asked in ({"market": "CA"}, {"currency": "EUR"})] == [
        "0.255",
        "0.0765",
    ]
    assert price(at=DURING, unit="box") == "5.95"
    assert [price(1, sku, at=DURING) for sku in "VW"] == ["1.70", "0.17"]


def test_two_promotions_never_stack():
    run()
    run(percent="25")
    assert price(1, "SAW", at=DURING) == "75.00"


def test_a_rule_that_turns_a_lower_price_into_a_higher_one_is_named():
    steps = [COMBINED, branch(({"compare": "price < 85"}, calculate("price + 50")))]
    load(rules=[{"code": "direct", "steps": steps}])
    assert notes(run())[0].startswith("It raises the price of SAW for Direct, ")


def test_a_rule_that_leaves_the_combined_price_for_one_product_is_named_for_that_one():
    paths = [({"in_list": "net"}, get_price("net")), (None, COMBINED)]
    load(rules=[{"code": "direct", "steps": [branch(*paths)]}])
    assert notes(run(skus=["GLUE"]))[0].startswith("It does not reach Direct for SAW: the contract's rule")


@pytest.mark.parametrize(
    ("terms", "cause"),
    [
        ({"audiences": ["account:direct"]}, "would lower no price. It does not reach Direct"),
        ({"percent": None, "categories": [], "prices": {"GLUE": [Offer(Decimal(11))]}}, "already as cheap"),
        ({"categories": [], "skus": ["BARE"]}, "None of these products has a price"),
        ({"stores": ["gone"]}, "There is no store “gone”"),
    ],
)
def test_one_that_would_do_nothing_is_refused_and_leaves_nothing(terms, cause):
    load(products=[{"sku": "BARE"}])
    with pytest.raises(Refusal, match=cause):
        run(**terms)
    assert not ChangeSet.objects.filter(status="draft").exists()
    assert not PriceList.objects.filter(promotion=True).exists()
