import json

import pytest
from django.core.management import CommandError, call_command

from catalog.models import Product
from pricing.models import OrderLine
from tests.drafts import draft_of
from tests.shop import load, offers, one_list


@pytest.fixture(autouse=True)
def _shop(db):
    one_list("1:10")
    load(price_lists=[{"code": "costs", "offers": offers("1:6")}], settings={"cost_list": "costs"})
    OrderLine.objects.create(product=Product.objects.get(), quantity=3)


def test_the_newest_open_change_set_in_words(capsys):
    draft = draft_of(offers("1:13"))
    load(groups=[{"code": "trade"}])
    call_command("impact", "--last")
    assert capsys.readouterr().out.splitlines() == [
        f"{draft}: 0 added, 1 changed, 0 removed.",
        "Prices move for 2 shoppers, on 1 product: 1 rising, 0 falling, 0 gaining a price, 0 losing one.",
        "Largest rise: +30.0%, P for 1 or more, $10.00 → $13.00, for guests, group trade.",
        "Lowest margin: 53.8% (was 40.0%), P for 1 or more, $10.00 → $13.00, for guests, group trade.",
        "Past orders, 1 line: revenue $30.00 → $39.00, margin 40.0% → 53.8%.",
    ]


def test_json_and_a_file(capsys, tmp_path):
    call_command("impact", str(draft_of(offers("1:13")).pk), "--json", "--output", str(tmp_path / "out.csv"))
    effect = json.loads(capsys.readouterr().out)
    assert (effect["products_moved"], effect["largest_rise"]["percent"], effect["opens"]) == (1, "30", [])
    takings = {"lines": 1, "revenue_before": "30.00", "revenue_after": "39.00", "cost_after": "18.00"}
    assert effect["orders"]["USD"].items() >= takings.items()
    assert (tmp_path / "out.csv").read_text().splitlines()[1].startswith("P,P,1,30.0,30.0,")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [([], "Give either"), (["--last"], "No change set is open"), (["99999"], "There is no change set 99999")],
)
def test_it_says_why_there_is_none(arguments, message):
    with pytest.raises(CommandError, match=message):
        call_command("impact", *arguments)
