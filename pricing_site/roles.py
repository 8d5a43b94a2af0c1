"""The ready-made roles, which `migrate` keeps complete."""

from collections.abc import Callable
from typing import Any, NamedTuple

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


class ReadyMadeRole(NamedTuple):
    description: str
    allows: Callable[[str, str], bool]
    """Whether it may take an action on a model."""


ROLES = {
    VIEWER: ReadyMadeRole("Sees everything but users and tokens, costs included.", _views),
    MERCHANDISER: ReadyMadeRole(
        "A viewer who edits the catalog, shoppers, prices, rules, contracts and rates.",
        lambda action, model: _views(action, model) or _edits(action, model),
    ),
    APPROVER: ReadyMadeRole(
        "A viewer who approves other people's change sets.",
        lambda action, model: _views(action, model) or action == "approve",
    ),
    ADMINISTRATOR: ReadyMadeRole(
        "Does everything, and manages settings, users and tokens.", lambda action, model: True
    ),
}


def create_roles(*, using: str, apps: Apps = installed_apps, **kwargs: Any) -> None:
    """Receives `post_migrate`, which also comes after a migration of only some apps."""
    if Group.permissions.through._meta.db_table not in connections[using].introspection.table_names():
        return
    for label in _APPS:
        create_permissions(installed_apps.get_app_config(label), verbosity=0, using=using, apps=apps)
    permissions = Permission.objects.using(using).filter(content_type__app_label__in=_APPS)
    for action in ("add", "change", "delete", "view"):
        permissions.filter(codename=f"{action}_group").update(name=f"Can {action} role")
    known = list(permissions.values_list("pk", "codename", "content_type__model"))
    for name, (_, allows) in ROLES.items():
        role = Group.objects.using(using).get_or_create(name=name)[0]
        role.permissions.add(*(pk for pk, code, model in known if allows(code.partition("_")[0], model)))
