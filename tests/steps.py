"""Short ways to write the steps of a price rule."""

COMBINED = {"do": "get_combined"}


def get_price(price_list):
    return {"do": "get_price", "list": price_list}


def calculate(formula):
    return {"do": "calculate", "formula": formula}


def adjust(percent):
    return {"do": "adjust", "percent": percent}


def nest(rule):
    return {"do": "nest", "rule": rule}


def branch(*paths):
    """Each path is its condition, or None for “otherwise”, followed by its steps."""
    return {"do": "branch", "paths": [{"when": when, "steps": list(steps)} for when, *steps in paths]}


def round_to(**target):
    """`round_to(ending="0.99")`, or a `step` and perhaps a `mode`."""
    return {"do": "round", **target}
