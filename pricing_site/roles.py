"""The ready-made roles, which `migrate` keeps complete."""

from collections.abc import Callable
from typing import Any

from django.apps import apps as installed_apps
from django.apps.registry import Apps
from django.contrib.auth.management import create_permissions
from django.contrib.auth.models import Group, Permission
from django.db import connections

VIEWER, MERCHANDISER, APPROVER, ADMINISTRATOR = "Viewer", "Merchandiser", "Approver", "Administrator"

_APPS = ("auth", "catalog", "contracts", "pricing")
_ACCESS = ("user", "group", "permission", "apitoken")


def _views(action: str, model: str) -> bool:
    return action == "view" and model not in _ACCESS


def _edits(action: str, model: str) -> bool:
    return action in ("add", "change", "delete") and model not in (*_ACCESS, "pricingsettings")


ROLES: dict[str, Callable[[str, str], bool]] = {
    VIEWER: _views,
    MERCHANDISER: lambda action, model: _views(action, model) or _edits(action, model),
    APPROVER: lambda action, model: _views(action, model) or action == "approve",
    ADMINISTRATOR: lambda action, model: True,
}
"""Whether a role may take an action on a model."""


def create_roles(*, using: str, apps: Apps = installed_apps, **kwargs: Any) -> None:
    """Receives `post_migrate`, which also comes after a migration of only some apps."""
    if Group.permissions.through._meta.db_table not in connections[using].introspection.table_names():
        return
    for label in _APPS:
        create_permissions(installed_apps.get_app_config(label), verbosity=0, using=using, apps=apps)
    permissions = Permission.objects.using(using).filter(content_type__app_label__in=_APPS)
    known = list(permissions.values_list("pk", "codename", "content_type__model"))
    for name, allows in ROLES.items():
        role, _ = Group.objects.using(using).get_or_create(name=name)
        role.permissions.add(*(pk for pk, code, model in known if allows(code.partition("_")[0], model)))
