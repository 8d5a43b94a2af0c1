from collections import Counter
from decimal import Decimal

from hypothesis import given
from hypothesis import strategies as st

from pricing.engine.editing.edits import Edit, edited, locate, merge_offers, replace_offers
from pricing.engine.offers import Offer
from pricing.engine.products import Item
from pricing.engine.quantities import make_sales_unit
from pricing.models.packing import pack_edits, pack_offers, unpack_edits, unpack_offers
from tests.engine import strategies as some

JAN, FEB, MAR, APR = some.MONTHS
ITEM = Item("P", (make_sales_unit("each", 0),))
offer_lists = st.lists(some.offers(), max_size=6)


def offer(price, low=1, start=None, end=None):
    return Offer(Decimal(price), Decimal(low), valid_from=start, valid_until=end)


def merged(stored, incoming, **options):
    return Counter(edited(stored, merge_offers(ITEM, dict(enumerate(stored, 1)), incoming, **options)))


def test_a_row_replaces_its_key_only_and_minimums_of_0_and_1_are_one_key():
    edits = merge_offers(ITEM, {7: offer(9), 8: offer(8, 10)}, [offer(12, 0)])
    assert edits == [Edit(offer(9), offer(12, 0), 7)]


def test_two_different_rows_with_one_key_are_kept_and_a_repeated_one_counts_once():
    assert merged([offer(9)], [offer(7), offer(8), offer(7)]) == Counter([offer(7), offer(8)])


def test_an_effective_date_ends_the_old_offer_and_stops_at_a_scheduled_one():
    after = merged([offer(9, end=APR), offer(13, start=APR)], [offer(11)], effective=FEB)
    assert after == Counter([offer(9, end=FEB), offer(11, start=FEB, end=APR), offer(13, start=APR)])


def test_a_new_price_resumes_after_a_scheduled_promotion_if_the_old_one_did():
    promotion = offer(5, start=MAR, end=APR)
    before = [offer(9, end=FEB), offer(11, start=FEB, end=MAR), promotion]
    assert merged([offer(9), promotion], [offer(11)], effective=FEB) == Counter(
        [*before, offer(11, start=APR)]
    )
    assert merged([offer(9, end=MAR), promotion], [offer(11)], effective=FEB) == Counter(before)


def test_even_an_unchanged_price_ends_where_a_scheduled_one_begins():
    after = merged([offer(9), offer(12, start=APR)], [offer(9)], effective=FEB)
    assert after == Counter([offer(9, end=FEB), offer(9, start=FEB, end=APR), offer(12, start=APR)])


def test_an_effective_date_leaves_an_unchanged_price_alone():
    assert merge_offers(ITEM, {1: offer(9, start=JAN)}, [offer(9)], effective=FEB) == []


def test_replacing_at_an_effective_date_ends_the_other_tiers_and_keeps_the_past():
    stored = [offer(9), offer(8, 10), offer(5, 20, end=JAN), offer(4, 30, start=MAR)]
    after = merged(stored, [offer(11)], effective=FEB, replace=True)
    assert after == Counter(
        [offer(9, end=FEB), offer(11, start=FEB), offer(8, 10, end=FEB), offer(5, 20, end=JAN)]
    )


@given(offer_lists, offer_lists)
def test_replacing_leaves_just_what_is_wanted(stored, wanted):
    assert Counter(edited(stored, replace_offers(ITEM, dict(enumerate(stored)), wanted))) == Counter(wanted)


@given(offer_lists, offer_lists, st.booleans(), st.sampled_from([None, FEB, MAR]))
def test_merging_the_same_rows_again_changes_nothing(stored, incoming, replace, effective):
    once = merged(stored, incoming, replace=replace, effective=effective)
    assert merged(list(once.elements()), incoming, replace=replace, effective=effective) == once


@given(offer_lists, offer_lists, st.booleans())
def test_nothing_changes_before_an_effective_date(stored, incoming, replace):
    def in_january(offers):
        return Counter(each._replace(valid_until=None) for each in offers if each.runs_at(JAN))

    assert in_january(merged(stored, incoming, replace=replace, effective=FEB).elements()) == in_january(
        stored
    )


def test_an_edit_finds_its_offer_by_value_and_conflicts_only_with_its_own_tier():
    edit = Edit(offer(9), offer(7), 1)
    assert locate(ITEM, {5: offer(9), 6: offer(8, 10)}, [edit], []) == [edit._replace(offer_id=5)]
    assert locate(ITEM, {1: offer(6)}, [edit], []) is None
    assert locate(ITEM, {1: offer(9), 2: offer(6, 0)}, [edit], []) is None
    assert locate(ITEM, {1: offer(9), 2: offer(6, 0)}, [edit], [offer(6, 0)]) == [edit]


@given(offer_lists)
def test_packing_loses_nothing(offers):
    edits = [Edit(old, new, 3) for old, new in zip([None, *offers], [*offers, None], strict=True)]
    assert unpack_offers(pack_offers(offers)) == offers
    assert unpack_edits(pack_edits(edits)) == edits


def test_the_stored_format_still_opens():
    text = '[["7.5","1","10","USD","each"],'
    text += '["6","0",null,"EUR","kg","2030-02-01T00:00:00+00:00",null,2,"US","group:g"]]'
    assert unpack_offers(text) == [
        Offer(Decimal("7.5"), Decimal(1), Decimal(10)),
        Offer(Decimal(6), Decimal(0), None, "EUR", "kg", FEB, None, 2, "US", "group:g"),
    ]
