"""`python -m tests.lower_bounds` prints pip constraints that hold each dependency at its lower bound."""

import re
import tomllib
from pathlib import Path

PROJECT = Path(__file__).resolve().parent.parent / "pyproject.toml"


def lower_bounds():
    """“Django==5.2.8” for “Django>=5.2.8,<5.3”, and so on for each dependency that has such a bound."""
    dependencies = tomllib.loads(PROJECT.read_text())["project"]["dependencies"]
    bounds = (re.match(r"([\w.-]+)(?:\[.*\])?>=([\w.]+)", each) for each in dependencies)
    return [f"{bound[1]}=={bound[2]}" for bound in bounds if bound]


if __name__ == "__main__":
    print(*lower_bounds(), sep="\n")
