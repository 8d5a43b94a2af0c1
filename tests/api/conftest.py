import pytest

from tests.api.calls import Caller, user_in
from tests.shop import one_list


@pytest.fixture
def shop(db):
    one_list("1-99:599", "200:499")


@pytest.fixture
def storefront(shop):
    return Caller()


@pytest.fixture
def merchandiser(shop):
    return Caller(user_in("Merchandiser"))


@pytest.fixture
def approver(shop):
    return Caller(user_in("Approver"))
