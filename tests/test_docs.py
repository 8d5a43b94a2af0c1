"""The examples in the manual work as they are printed."""

import ast
import inspect
import json
import re
from decimal import Decimal
from importlib import import_module
from pathlib import Path

from pricing.services.setup import dump_setup
from tests.release.interface import public_names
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


def printed_signature(node):
    """The signature of a function that the manual declares, or of a class with these fields."""
    if isinstance(node, ast.ClassDef):
        fields = ", ".join(map(ast.unparse, node.body))
        source = f"def declared({'*, ' * (node.name == 'PriceFilter')}{fields}): ..."
    else:
        source = f"def declared({ast.unparse(node.args)}): ..."
    names = {"Decimal": Decimal}
    exec(f"from __future__ import annotations\n{source}", names)
    return inspect.signature(names["declared"])


def test_the_python_signatures():
    modules = public_names((DOCS / "python.md").read_text("utf-8"))
    public = {name: getattr(import_module(path), name, None) for path, own in modules.items() for name in own}
    declared = [node for block in examples("python.md", "py") for node in ast.parse(block).body]
    assert {node.name for node in declared} >= {
        name for name, own in public.items() if inspect.isfunction(own)
    }
    for node in declared:
        real = public[node.name]
        if isinstance(method := node.body[0], ast.FunctionDef):
            node, real = method, getattr(real, method.name)
        printed, actual = printed_signature(node).parameters, inspect.signature(real).parameters
        assert list(printed) == list(actual)
        for name, each in printed.items():
            assert each.kind == actual[name].kind
            assert each.default in (actual[name].default, ...)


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
