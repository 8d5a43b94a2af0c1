"""A change set that spans a rule, a contract and two lists is made whole or not at all, and in turn."""

import json
from itertools import pairwise

import pytest
from django.db import connection
from django.utils import timezone

from pricing import models
from pricing.services.changes.applying import submit
from pricing.services.errors import Conflict
from pricing.services.quoting import quote
from pricing.services.setup import dump_setup, load_setup
from tests.drafts import draft_of
from tests.faults.gate import Gate
from tests.processes import running, wait_for
from tests.shop import load, offers
from tests.steps import calculate


def shop(cost, fee, times, excluded):
    """P costs (cost + fee) × times, and the contract leaves out one other product."""
    formula = f"(list('costs') + list('fees')) * {times}"
    return {
        "price_lists": [
            {"code": "costs", "offers": offers(f"1:{cost}")},
            {"code": "fees", "offers": offers(f"1:{fee}")},
        ],
        "rules": [{"code": "main", "steps": [calculate(formula)]}],
        "contracts": [{"code": "default", "rules": [{"rule": "main"}], "exclude": {"skus": [excluded]}}],
    }


OLD, NEW = shop(10, 1, 2, "Q"), shop(20, 3, 5, "R")
OLD_QUOTE, NEW_QUOTE = ["22.00", "not_in_contract", "no_price"], ["115.00", "no_price", "not_in_contract"]


@pytest.fixture(autouse=True)
def _old_shop(transactional_db):
    load(
        products=[{"sku": sku} for sku in "PQR"],
        stores=[{"code": "us", "default_contract": "default"}],
        **OLD,
    )


@pytest.fixture
def gate(tmp_path):
    """Reached with the rule, the contract and the first list written, and the second list half."""
    return Gate(tmp_path, 2)


@pytest.fixture
def loading(tmp_path):
    (tmp_path / "new.json").write_text(json.dumps(NEW))
    return "load_setup", tmp_path / "new.json"


def quoted(**request):
    lines = quote({"lines": [{"sku": sku, "quantity": "1"} for sku in "PQR"], **request})["lines"]
    return [line["unit_price"] or line["error"] for line in lines]


def test_a_kill_leaves_none_of_it_and_a_killed_undo_leaves_all(gate, loading, tmp_path):
    old = dump_setup()
    with running(*loading, **gate.environment) as loader:
        loader.wait_until(gate.is_reached)
        loader.kill()
    assert (quoted(), dump_setup(), models.ChangeSet.objects.count()) == (OLD_QUOTE, old, 1)

    [change_set] = load(**NEW)
    assert (
        change_set.edit_summary
        == "1 price rule changed, 1 contract changed; offers: 0 added, 2 changed, 0 removed"
    )
    new = dump_setup()
    (tmp_path / "reached").unlink()
    with running("undo_changes", "--last", **gate.environment) as undoer:
        undoer.wait_until(gate.is_reached)
        undoer.kill()
    assert (quoted(), dump_setup(), models.ChangeSet.objects.count()) == (NEW_QUOTE, new, 2)


@pytest.mark.parametrize("past", [False, True])
def test_a_quote_sees_one_state_even_if_it_commits_between_the_quotes_queries(gate, loading, past):
    request = {"as_of": timezone.now()} if past else {}
    with running(*loading, **gate.environment) as loader:
        loader.wait_until(gate.is_reached)
        assert quoted(**request) == OLD_QUOTE

        def commit_first(execute, sql, *rest):
            if models.RuleReference._meta.db_table in sql:
                gate.open()
                loader.succeeds()
            return execute(sql, *rest)

        with connection.execute_wrapper(commit_first):
            # Naming the store makes it a shopper who has yet to be read.
            assert quoted(store="us", **request) == OLD_QUOTE
        assert loader.poll() == 0
    assert quoted(**request) == (OLD_QUOTE if past else NEW_QUOTE)


def test_writers_of_each_part_wait_for_it_and_then_meet_a_conflict(gate, loading, threads):
    other = shop(11, 2, 3, "P")
    stale = [load_setup({part: other[part]}, draft=True)[0] for part in ("rules", "contracts")]
    stale += [draft_of(offers("1:99"), code=code) for code in ("costs", "fees")]
    with running(*loading, **gate.environment) as loader:
        loader.wait_until(gate.is_reached)
        started = [threads(lambda each=each: submit(each, user=None)) for each in stale]
        wait_for(lambda: all(waits() for _, waits in started))
        gate.open()
        loader.succeeds()
    assert [type(future.exception()) for future, _ in started] == [Conflict] * 4
    assert quoted() == NEW_QUOTE


def test_files_that_name_the_lists_in_opposite_orders_take_turns(threads):
    backwards = shop(30, 5, 2, "Q")
    backwards["price_lists"].reverse()
    started = [threads(lambda file=file: load_setup(file)) for file in (NEW, backwards) * 3]
    assert [future.exception() for future, _ in started] == [None] * 6
    assert quoted() in (NEW_QUOTE, ["70.00", *OLD_QUOTE[1:]])
    history = models.ObjectChange.objects.filter(section="rules").order_by("applied_at")
    assert all(earlier.after == later.before for earlier, later in pairwise(history))
