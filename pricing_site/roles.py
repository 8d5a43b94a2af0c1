"""The ready-made roles, which `migrate` keeps complete."""

from collections.abc import Callable
from typing import Any, NamedTuple

from django.apps import apps as installed_apps
from django.apps.registry import Apps
from django.contrib.auth.management import create_permissions
from django.contrib.auth.models import Group, Permission
from django.db import DEFAULT_DB_ALIAS, connections

VIEWER, MERCHANDISER, APPROVER, ADMINISTRATOR = "Viewer", "Merchandiser", "Approver", "Administrator"
SALES, SPARE_SALES = "Sales", "Sales (ready-made)"
"""The second is its name on a site that has a role of its own by the first."""

_APPS = ("auth", "catalog", "contracts", "pricing")
_ACCESS = ("user", "group", "permission", "apitoken", "webhook")
_SALES_SEES = (
    *("category", "product", "unit", "market", "store", "account", "customer", "customergroup", "pricetype"),
    *("contract", "pricelist", "offer", "rate", "orderline"),
)
"""The role is recognised by just these, so one that is added here must be given to it by a migration."""


def _views(action: str, model: str) -> bool:
    return action == "view" and model not in _ACCESS


def _edits(action: str, model: str) -> bool:
    return action in ("add", "change", "delete") and model not in (*_ACCESS, "pricingsettings")


class ReadyMadeRole(NamedTuple):
    description: str
    allows: Callable[[str, str], bool]
    """Whether it may take an action on a model."""


ROLES = {
    SALES: ReadyMadeRole(
        "Sees customers, their deals, prices and price sheets, but no cost or margin.",
        lambda action, model: action == "view" and model in _SALES_SEES,
    ),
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
        granted = [pk for pk, code, model in known if allows(*_deed(code, model))]
        if name == SALES and len(granted) < len(_SALES_SEES):
            continue  # Not all the apps are migrated yet, and it could not be recognised later.
        role = Group.objects.using(using).get_or_create(name=sales_name(using) if name == SALES else name)[0]
        role.permissions.add(*granted)


def _deed(codename: str, model: str) -> tuple[str, str]:
    """A permission's action and what that is on. Costs are no model, and their permission is the offer's."""
    action, _, subject = codename.partition("_")
    return action, subject if subject == "cost" else model


def sales_name(using: str = DEFAULT_DB_ALIAS) -> str:
    """The name of the ready-made Sales role. A site's own role of that name is left alone."""
    roles = {role.name: role for role in Group.objects.using(using).filter(name__in=(SALES, SPARE_SALES))}
    if SPARE_SALES in roles:
        return SPARE_SALES
    if SALES not in roles:
        return SALES
    held = set(roles[SALES].permissions.values_list("codename", flat=True))
    return SALES if held == {f"view_{model}" for model in _SALES_SEES} else SPARE_SALES


def ready_made(name: str) -> ReadyMadeRole | None:
    """The ready-made role that has this name on this site, if any."""
    if name in (SALES, SPARE_SALES):
        return ROLES[SALES] if name == sales_name() else None
    return ROLES.get(name)
