"""Reading settings from environment variables."""

import json
import os
import secrets
import tempfile
from contextlib import suppress
from pathlib import Path
from typing import Any
from zoneinfo import available_timezones

import dj_database_url

_FLAGS = dict.fromkeys(("1", "true", "yes", "on"), True) | dict.fromkeys(("0", "false", "no", "off"), False)


class BadSetting(Exception):
    """A variable that cannot be used. Django's commands would hold an ImproperlyConfigured back."""


def text(name: str, default: str = "") -> str:
    return os.environ.get(name, "").strip() or default


def flag(name: str) -> bool:
    value = text(name, "0")
    if value.lower() not in _FLAGS:
        raise BadSetting(f"{name} must be 1 or 0, not “{value}”.")
    return _FLAGS[value.lower()]


def count(name: str, default: int) -> int:
    value = text(name, str(default))
    if not value.isdecimal():
        raise BadSetting(f"{name} must be a whole number, not “{value}”.")
    return int(value)


def json_object(name: str) -> dict[str, Any]:
    try:
        value = json.loads(text(name, "{}"))
    except ValueError as error:
        raise BadSetting(f"{name} is not valid JSON: {error}.") from None
    if not isinstance(value, dict):
        raise BadSetting(f"{name} must be a JSON object.")
    return value


def hosts(name: str) -> list[str]:
    names = text(name).replace(",", " ").split()
    for host in names:
        if "/" in host or (":" in host and not host.endswith("]")):
            raise BadSetting(f"{name} takes host names with no scheme or port, not “{host}”.")
    return names


def time_zone(name: str) -> str:
    zone = text(name, "UTC")
    if zone != "UTC" and zone not in available_timezones():
        raise BadSetting(f"{name}: “{zone}” is not a time zone. Use a name such as Europe/Berlin.")
    return zone


def folder(name: str, default: str | Path) -> Path:
    """A folder that we can write in, which is created if it is missing."""
    path = Path(text(name, str(default))).expanduser().resolve()
    try:
        path.mkdir(mode=0o700, parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=path).close()
    except OSError as error:
        raise BadSetting(f"{name}: cannot write in the folder {path}: {error.strerror}.") from None
    return path


def secret(name: str, data_dir: Path) -> str:
    """The key that the variable holds, or else the one generated in `data_dir`."""
    try:
        key = text(name) or _generated_key(data_dir)
    except OSError as error:
        raise BadSetting(f"Cannot keep the secret key in {data_dir}: {error.strerror}. Set {name}.") from None
    if len(key) < 50:
        source = name if text(name) else data_dir / "secret_key"
        raise BadSetting(f"{source} must hold at least 50 random characters.")
    return key


def _generated_key(data_dir: Path) -> str:
    """The key in `data_dir`, which only its owner can read. Processes that start together agree on it."""
    path = data_dir / "secret_key"
    if not path.exists():
        with tempfile.NamedTemporaryFile("w", dir=data_dir) as candidate, suppress(FileExistsError):
            candidate.write(secrets.token_urlsafe(50))
            candidate.flush()
            os.link(candidate.name, path)
    return path.read_text().strip()


def postgresql(name: str) -> dict[str, Any]:
    """The database that the variable names, if any. No message repeats the URL, which holds a password."""
    url = text(name)
    if not url:
        return {}
    wrong = BadSetting(f"{name} must look like postgres://USER:PASSWORD@HOST/NAME. Leave it out for SQLite.")
    try:
        database = dj_database_url.parse(url, conn_max_age=60, conn_health_checks=True)
    except ValueError:
        raise wrong from None
    if database["ENGINE"] != "django.db.backends.postgresql":
        raise wrong
    return {**database, "OPTIONS": {"connect_timeout": 10, **(database.get("OPTIONS") or {})}}


def storage(name: str) -> dict[str, Any]:
    """An entry of Django's STORAGES."""
    entry = json_object(name) or {"BACKEND": "django.core.files.storage.FileSystemStorage"}
    if "BACKEND" not in entry:
        raise BadSetting(f'{name} must look like {{"BACKEND": "path.to.Storage", "OPTIONS": {{}}}}.')
    return entry
