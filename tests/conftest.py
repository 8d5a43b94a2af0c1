import pytest
from django.contrib.auth.models import Permission, User
from django.utils import timezone
from hypothesis import HealthCheck, settings

from catalog.models import Unit
from pricing_site.sample import sample_setup
from tests.shop import load

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def _built_in_units(request):
    """A transactional test empties every table when it ends, also of what the migrations put there."""
    marker = request.node.get_closest_marker("django_db")
    if {"transactional_db", "live_server"} & set(request.fixturenames) or (
        marker and marker.kwargs.get("transaction")
    ):
        request.getfixturevalue("transactional_db")
        for code, decimals in (("each", 0), ("kg", 3)):
            Unit.objects.get_or_create(code=code, defaults={"name": code, "decimals": decimals})


@pytest.fixture
def sample_shop(db):
    load(**sample_setup(timezone.localdate()))


@pytest.fixture
def make_staff(db):
    """`make_staff("name", "pricing.view_offer")` is a staff user with just those permissions."""

    def make(username, *permissions):
        user = User.objects.create_user(username, password="password", is_staff=True)
        for label in permissions:
            app, codename = label.split(".")
            user.user_permissions.add(Permission.objects.get(content_type__app_label=app, codename=codename))
        return user

    return make
