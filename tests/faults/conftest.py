import pytest

from tests.faults.big_list import MIDWAY, import_file, price_file
from tests.faults.gate import Gate
from tests.shop import load


@pytest.fixture
def big_list(transactional_db):
    """The system's list `l`, with every product at 10."""
    load(stores=[{"code": "us"}], price_lists=[{"code": "l"}], assignments=[{"lists": [{"list": "l"}]}])
    import_file(price_file(10))


@pytest.fixture
def gate(tmp_path):
    return Gate(tmp_path, MIDWAY)


@pytest.fixture
def import_command(tmp_path):
    """The arguments of a command that imports this content."""

    def arguments(content, name="prices.csv"):
        (tmp_path / name).write_bytes(content)
        return "import_prices", tmp_path / name, "--list", "l", "--create-products"

    return arguments
