import subprocess
import sys

import pytest

from contracts.currencies import currency_decimals, currency_fault
from tests.processes import ROOT


@pytest.mark.parametrize(
    ("code", "places"),
    [("USD", 2), ("JPY", 0), ("HUF", 0), ("COP", 0), ("IDR", 0), ("RSD", 2), ("KWD", 3), ("CLF", 4)],
)
def test_a_currencys_decimals(code, places):
    assert (currency_decimals(code), currency_fault(code)) == (places, None)


def test_codes_and_decimals_do_not_follow_the_installed_locale_data():
    script = """
from decimal import Decimal
from babel import numbers
numbers.get_currency_precision = lambda code: 2
numbers.list_currencies = lambda locale=None: {"USD"}
from contracts.currencies import currency_fault
from pricing.engine.money import line_total
print(line_total(Decimal("12.50"), Decimal(3), "HUF"), currency_fault("HUF"))
"""
    result = subprocess.run([sys.executable, "-c", script], cwd=ROOT, capture_output=True, text=True)
    assert result.stdout == "38 None\n", result.stderr
