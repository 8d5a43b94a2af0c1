import pytest

from tests.shop import load, offers


@pytest.fixture
def acme(db):
    """An account with 10% off a list in which P has two tiers, Q has a gap and UNPRICED has nothing."""
    tiers = offers("1:10", "10:9") + offers("1-99:599", "200:499", sku="Q")
    load(
        categories=[
            {"code": "tools", "name": "Tools"},
            {"code": "drills", "name": "Drills", "parent": "tools"},
        ],
        products=[{"sku": "P", "name": "Pliers"}, {"sku": "Q", "category": "drills"}, {"sku": "UNPRICED"}],
        stores=[{"code": "us", "name": "Northern Supply"}],
        price_lists=[{"code": "l", "offers": tiers}],
        assignments=[{"lists": [{"list": "l"}]}],
        accounts=[{"code": "acme", "name": "Acme Ltd"}],
        contracts=[{"code": "deal", "accounts": ["acme"], "discounts": [{"percent": "10"}]}],
    )


class Down:
    def offers(self, price_list, skus, shopper):
        return {sku: [] for sku in skus if sku != "P"}


@pytest.fixture
def unanswered(acme, settings):
    """A provider comes before the list, and does not answer for P."""
    settings.TIERBOOK_PROVIDERS = {"erp": {"BACKEND": f"{__name__}.Down"}}
    load(
        price_lists=[{"code": "erp", "provider": "erp"}],
        assignments=[{"lists": [{"list": "erp"}, {"list": "l"}]}],
    )
