import pytest

from tests.engine.shop import ShopBuilder


@pytest.fixture
def shop():
    return ShopBuilder()
