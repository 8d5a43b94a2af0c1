"""A program that was written against a release keeps working."""

import pytest

from tests.release import read
from tests.release.interface import breaks, describe


def broken(release):
    released = read(release / "interface.json")
    return list(breaks(released["parts"], describe(released["names"])))


def test_the_released_interface_is_kept(site, release):
    found = broken(release)
    assert not found, "\n".join(found)


@pytest.mark.parametrize(
    ("all_prices", "found"),
    [
        (lambda skus, at=None, *, price_list=None, new=None: None, []),
        (lambda skus: None, ["has lost “keyword price_list”", "has lost “price_list defaults to None”"]),
        (lambda price_list=None, skus=(): None, ["has lost “argument 1 is skus”"]),
        (lambda skus, *, price_list=None, new: None, ["now needs “new”"]),
    ],
    ids=["optional", "removed", "reordered", "required"],
)
def test_only_an_optional_parameter_may_be_added(site, release, monkeypatch, all_prices, found):
    monkeypatch.setattr("pricing.services.optimized.all_prices", all_prices)
    assert broken(release) == [f"python pricing.services.optimized.all_prices: {each}" for each in found]
