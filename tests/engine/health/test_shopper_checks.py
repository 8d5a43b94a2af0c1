from tests.engine.shop import period


def test_a_gap_is_an_error_for_a_shopper_unless_another_list_fills_it(shop):
    shop.sell("1-99:599", "200:499")
    assert shop.shopper_findings() == ["error gap P No price for 100–199."]
    shop.price_list("m", "100-199:550")
    shop.assign("l", "m")
    assert shop.shopper_findings() == []


def test_a_product_whose_only_list_ends_is_unpriced_from_then(shop):
    shop.sell("1:9", schedule=(period(until="2030-06-30"),))
    assert shop.shopper_findings() == [
        "error unpriced P No price at all. No assigned list has a price. from 1 Jul 2030"
    ]
