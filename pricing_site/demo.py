"""Setting up the sample shop and its users."""

import json
from datetime import datetime
from pathlib import Path

from django.apps import apps
from django.contrib.auth.models import Group, User
from django.db import transaction
from django.db.models import Model
from django.utils.crypto import get_random_string

from pricing import models
from pricing.services.health.checking import refresh_findings
from pricing_site import roles
from pricing_site.sample.history import load_sample

USERS = {
    "admin": roles.ADMINISTRATOR,
    "approver": roles.APPROVER,
    "merchandiser": roles.MERCHANDISER,
    "sales": roles.SALES,
}


def is_empty() -> bool:
    """Whether the database holds no shop, nor the beginnings of one."""
    parts: list[type[Model]] = [
        *(model for app in ("catalog", "contracts") for model in apps.get_app_config(app).get_models()),
        *(models.PriceList, models.Rule, models.Constant, models.Rate),
    ]
    return not any(part._default_manager.exists() for part in parts if part._meta.model_name != "unit")


def set_up(*, password_file: Path, now: datetime) -> bool:
    """Load the sample into an empty database, and say whether it was. A site in use gains no user."""
    with transaction.atomic():
        empty = is_empty()
        if empty:
            load_sample(now=now)
        if empty or not User.objects.exists():
            _create_users(password_file)
    refresh_findings(now=now)
    return empty


def passwords(password_file: Path) -> dict[str, str | None]:
    """Each demo user's generated password, or None if it has been changed since."""
    generated = _read(password_file)
    return {
        user.username: generated[user.username] if user.check_password(generated[user.username]) else None
        for user in User.objects.filter(username__in=generated).order_by("username")
    }


def _create_users(password_file: Path) -> None:
    generated = _read(password_file)
    for name, role in USERS.items():
        if not User.objects.filter(username=name).exists():
            password = generated.setdefault(name, get_random_string(16))
            user = User.objects.create_user(
                name, password=password, is_staff=True, is_superuser=role == roles.ADMINISTRATOR
            )
            user.groups.add(Group.objects.get(name=roles.sales_name() if role == roles.SALES else role))
    password_file.touch(mode=0o600)
    password_file.write_text(json.dumps(generated))


def _read(password_file: Path) -> dict[str, str]:
    try:
        return json.loads(password_file.read_text())
    except (FileNotFoundError, ValueError):
        return {}
