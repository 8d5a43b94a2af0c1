"""The examples in the manual work as they are printed."""

import json
import re
from pathlib import Path

from pricing.services.setup import dump_setup
from tests.shop import load, one_list, price

DOCS = Path(__file__).parent.parent / "docs"


def examples(page, language):
    return re.findall(rf"```{language}\n(.*?)```", (DOCS / page).read_text("utf-8"), re.DOTALL)


def test_the_setup_file(db):
    [example] = examples("setup-files.md", "json")
    load(**json.loads(example))
    assert (price(sku="BOLT"), price(sku="BOLT", customer="buyer-a")) == ("9.99", "8.99")
    assert [price(each, "BOLT", account="acme") for each in (10, 100, 500)] == ["8.5405", "8.2708", "7.90"]
    assert json.loads(example).keys() == dump_setup().keys()


def test_the_python_examples(sample_shop):
    for example in examples("python.md", "python"):
        exec(example, {})
    assert price(16, "BOLT", store="us") == "8.00"


def test_the_upgrade_script_prints_each_shoppers_tier_tables(db, monkeypatch, capsys):
    one_list("1-9:10", "20:8", product={"units": ["each", "kg"]})
    load(
        products=[{"sku": "V", "parent": "P"}],
        customers=[{"username": "buyer"}],
        rates=[{"base": "EUR", "currency": "USD", "rate": "2"}],
    )
    monkeypatch.setenv("AT", "2030-07-01")
    [script] = examples("upgrading.md", "python")
    exec(script, {})
    printed = set(capsys.readouterr().out.splitlines())
    assert len(printed) == 16
    assert {"us\t(guest)\tUSD\tP\tkg\tno price", "us\tbuyer\tEUR\tV\teach\t1-9 5.00, 20- 4.00"} <= printed
