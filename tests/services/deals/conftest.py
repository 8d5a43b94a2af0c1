import pytest

from tests.deals import hardware_shop


@pytest.fixture(autouse=True)
def _shop(db):
    hardware_shop()
