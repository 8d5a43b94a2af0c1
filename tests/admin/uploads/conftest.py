import pytest

from tests.shop import one_list


@pytest.fixture(autouse=True)
def _shop(db):
    one_list("1:9")
