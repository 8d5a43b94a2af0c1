from contextlib import ExitStack, closing

import pytest
from django.apps import apps
from django.contrib.auth.models import Permission, User
from django.db import transaction
from django.db.models.signals import post_migrate
from django.dispatch import receiver
from django.utils import timezone
from hypothesis import HealthCheck, settings

from catalog.models import Unit
from pricing.models import Recheck
from pricing_site.sample import sample_setup
from tests.receivers import Receiver
from tests.shop import load

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


@receiver(post_migrate, sender=apps.get_app_config("catalog"))
def restore_built_in_units(plan=None, **kwargs):
    """A transactional test ends with a flush, which also deletes what the migrations made.

    Any kind of test may come next. A flush sends this signal as a migration does, but with no plan.
    """
    if plan is None:
        Unit.objects.bulk_create([Unit(code="each", name="each"), Unit(code="kg", name="kg", decimals=3)])


@pytest.fixture(scope="session")
def _sample_rows():
    """The rows of the sample shop by model, once a test has loaded it."""
    return {}


@pytest.fixture
def sample_shop(db, _sample_rows):
    """Loading it takes over a second, so later tests that start empty get a copy of its rows."""
    tables = [
        model
        for app in ("catalog", "contracts", "pricing")
        for model in apps.get_app_config(app).get_models(include_auto_created=True)
    ]
    is_empty = not any(model.objects.exists() for model in tables if model is not Unit)
    if is_empty and _sample_rows:
        with transaction.atomic():
            Unit.objects.all().delete()
            Recheck.objects.all().delete()  # Deleting the units asked for one.
            for model, rows in _sample_rows.items():
                model.objects.bulk_create(rows)
    else:
        load(**sample_setup(timezone.localdate()))
        if is_empty:
            _sample_rows.update({model: list(model.objects.order_by("pk")) for model in tables})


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


@pytest.fixture
def make_receiver():
    """Makes a shop on loopback that receives webhooks, once it is `up()`."""
    with ExitStack() as stack:
        yield lambda: stack.enter_context(closing(Receiver()))


@pytest.fixture
def receiver(make_receiver):
    return make_receiver().up()
