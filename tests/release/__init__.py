"""Tests that hold today's code to what each release stored and offered. `store.py` records a release."""

import json
from pathlib import Path

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("*/interface.json"))
"""A folder for each release, named after its commit."""
TIME_ZONE = "Asia/Tokyo"
"""Of the stored sites. It is not UTC, and has no summer time whose rules might change."""


def read(path):
    return json.loads(path.read_text("utf-8"))
