from datetime import UTC

import pytest

from pricing.engine.health.roster import Buyer
from pricing.engine.health.rule_checks import Known, check_rule
from pricing.engine.products import Item
from pricing.engine.rules.steps import Rule
from tests.steps import adjust, branch, get_price

DRILL = Item("DRILL", (), categories=("drills", "tools"))
KIT = Item("KIT", (), categories=("tools",))
KNOWN = Known(
    categories={"tools": ("tools",), "drills": ("drills", "tools"), "paint": ("paint",)},
    families={"DRILL": [DRILL], "KIT": [KIT, Item("KIT-RED", (), parent="KIT", categories=("paint",))]},
    buyers={"account:acme": Buyer(account="acme", group="trade")},
    zone=UTC,
)
TOOLS, PAINT = {"categories": ["tools"]}, {"categories": ["paint"]}


@pytest.mark.parametrize(
    ("conditions", "is_dead"),
    [
        ([TOOLS, {"categories": ["drills"]}], True),
        ([{"categories": ["drills"]}, TOOLS], False),
        ([TOOLS, PAINT, {"categories": ["drills", "paint"]}], True),
        ([TOOLS, {"skus": ["DRILL"]}], True),
        ([TOOLS, {"skus": ["KIT"]}], False),
        ([{"groups": ["trade"]}, {"accounts": ["acme"]}], True),
        ([{"accounts": ["acme"]}, {"groups": ["trade"]}], False),
        ([TOOLS | {"groups": ["trade"]}, TOOLS], False),
        ([{"in_list": "l"}, TOOLS | {"in_list": "l"}], True),
        ([{"in_list": "l"}, TOOLS], False),
        ([{"until": "2030-06-30"}, {"from": "2030-07-01"}, None], True),
        ([{"until": "2030-06-30"}, {"from": "2030-07-02"}, None], False),
        ([None, TOOLS], True),
    ],
)
def test_a_last_path_is_dead_only_if_the_earlier_ones_cover_it(conditions, is_dead):
    rule = Rule(code="r", steps=[get_price("l"), branch(*((when, adjust("-1")) for when in conditions))])
    expected = [f"Earlier paths cover step 2, path {len(conditions)}, so it is never taken."]
    assert [finding.message for finding in check_rule(rule, {}, KNOWN)] == (expected if is_dead else [])
