import pytest

from tests.api.calls import user_in
from tests.deals import hardware_shop


@pytest.fixture(autouse=True)
def _shop(db):
    hardware_shop()


@pytest.fixture
def client(client):
    """Signed in as a merchandiser."""
    client.force_login(user_in("Merchandiser"))
    return client
