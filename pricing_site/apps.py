"""What the site does at start-up: its checks, its roles and its garbage collection."""

import gc

from django.apps import AppConfig, apps
from django.core import checks
from django.db.models.signals import post_migrate


class SiteConfig(AppConfig):
    name = "pricing_site"

    def ready(self) -> None:
        from pricing_site.checks import check_named_classes, check_providers
        from pricing_site.roles import create_roles

        checks.register(check_named_classes)
        checks.register(check_providers, "providers")
        # Django sends the signal only for apps that have models.
        post_migrate.connect(create_roles, sender=apps.get_app_config("pricing"))
        # An import holds tens of thousands of small tuples at a time, and no cycles. At Python's usual
        # threshold, looking for cycles among them takes a sixth of its time.
        gc.set_threshold(200_000)
