from dataclasses import replace
from decimal import Decimal

import pytest

from contracts.dates import read_moment
from pricing.engine.offers import Offer
from pricing.services.detail import PriceRecord, delete_offers, list_offers, save_offers
from pricing.services.errors import NotFound, Refusal
from pricing.services.optimized import PriceFilter, all_prices, find_prices, replace_prices
from tests.shop import entered, load, offers, one_list, price

NOW = read_moment("2030-01-01")


@pytest.fixture(autouse=True)
def _shop(db):
    one_list()
    load(
        markets=[{"code": "US"}, {"code": "CA"}],
        groups=[{"code": "trade"}],
        categories=[{"code": "tools"}, {"code": "drills", "parent": "tools"}],
        products=[
            {"sku": "P", "category": "drills"},
            {"sku": "V", "parent": "P"},
            {"sku": "W", "parent": "P"},
            {"sku": "Q"},
        ],
        price_lists=[
            {
                "code": "l",
                "offers": [
                    *offers("1:10", "10:9", "20:99"),
                    *offers("1:8", audience="group:trade"),
                    *offers("1:7", market="CA"),
                    *offers("1:6", currency="EUR"),
                    *offers("1:5", valid_from="2031-01-01"),
                    *offers("1:4", sku="V"),
                    *offers("1:3", "5:2", sku="Q"),
                ],
            }
        ],
    )


def amounts(records):
    return sorted(int(record.offer.price) for record in records)


def test_the_detail_service_lists_a_category_a_product_or_a_variant():
    assert (
        amounts(list_offers(category="tools")) == amounts(list_offers(sku="P")) == [4, 5, 6, 7, 8, 9, 10, 99]
    )
    assert amounts(list_offers(sku="V")) == [4]
    with pytest.raises(NotFound, match="no category “paint”"):
        list_offers(category="paint")


def test_it_saves_and_deletes_by_id():
    first, second = list_offers(sku="Q")
    changed = replace(first, offer=first.offer._replace(price=Decimal("3.5")))
    saved = save_offers([PriceRecord("l", "Q", Offer(Decimal(1), Decimal(50))), changed], reason="Bulk tier")
    assert entered(sku="Q") == ["1:3.5", "5:2", "50:1"]
    assert saved.records[1].id == first.id
    assert [(each.reason, each.status) for each in saved.change_sets] == [("Bulk tier", "applied")]
    delete_offers([saved.records[0].id, second.id])
    assert (entered(sku="Q"), price(50, "Q")) == (["1:3.5"], "3.50")


def test_one_bad_record_saves_none():
    load(price_lists=[{"code": "other"}])
    with pytest.raises(Refusal, match="cannot be negative"):
        save_offers([PriceRecord("l", "Q", Offer(Decimal(1))), PriceRecord("other", "Q", Offer(Decimal(-1)))])
    with pytest.raises(NotFound, match="no offer 0"):
        delete_offers([list_offers(sku="Q")[0].id, 0])
    with pytest.raises(Refusal, match="cannot be moved"):
        save_offers([replace(list_offers(sku="Q")[0], sku="P")])
    assert entered(sku="Q") == ["1:3", "5:2"]


def test_all_prices_are_a_products_own_and_optimized():
    assert amounts(all_prices(["V", "W", "Q"])) == [2, 3, 4]
    assert 99 not in amounts(all_prices(["P"]))


@pytest.mark.parametrize(
    ("fields", "found"),
    [
        ({}, [8]),
        ({"per_audience": True}, [8, 9]),
        ({"audiences": [""]}, [9]),
        ({"audiences": ["group:trade"]}, [8]),
        ({"market": "CA"}, [7]),
        ({"market": None}, [7, 8]),
        ({"currencies": ()}, [6, 8]),
        ({"at": read_moment("2031-06-01")}, [5]),
        ({"quantity": None, "audiences": [""]}, [9, 10]),
    ],
)
def test_finding_prices_by_filter(fields, found):
    usual = {"market": "US", "at": NOW, "currencies": ["USD"], "quantity": Decimal(10)}
    assert amounts(find_prices({"P": None}, PriceFilter(**usual | fields))) == found


def test_each_product_has_its_own_quantity():
    found = find_prices({"Q": Decimal(5), "V": None}, PriceFilter(quantity=Decimal(1)))
    assert [(record.sku, record.offer.price) for record in found] == [("Q", 2), ("V", 4)]


def test_replacing_prices_replaces_the_entered_offers_too():
    replace_prices(price_list="l", sku="P", offers=[Offer(Decimal(20)), Offer(Decimal(30))])
    assert (entered(), amounts(all_prices(["P"])), entered(sku="V")) == (["0:20", "0:30"], [20], ["1:4"])
