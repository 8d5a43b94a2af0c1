"""System checks, so that a mistake in the settings stops the start and not an import or a quote."""

from typing import Any

from django.conf import settings
from django.core.checks import Error
from django.utils.module_loading import import_string

from pricing.services.providers import make_provider


def check_named_classes(**kwargs: Any) -> list[Error]:
    return [
        *_load_errors("TIERBOOK_OPTIMIZER", settings.TIERBOOK_OPTIMIZER),
        *_load_errors("TIERBOOK_STORAGE", settings.STORAGES["default"]["BACKEND"]),
    ]


def check_providers(**kwargs: Any) -> list[Error]:
    """Make each provider with its options. None is asked anything."""
    errors = []
    for name, entry in settings.TIERBOOK_PROVIDERS.items():
        path = isinstance(entry, dict) and entry.get("BACKEND")
        errors += _load_errors(f"TIERBOOK_PROVIDERS, the BACKEND of “{name}”", path) or _option_errors(name)
    return errors


def _load_errors(setting: str, path: object) -> list[Error]:
    try:
        import_string(str(path or ""))
    except (ImportError, ValueError) as error:
        return [Error(f"{setting}: cannot load “{path or ''}”: {error}", id="tierbook.E001")]
    return []


def _option_errors(name: str) -> list[Error]:
    try:
        make_provider(name)
    except OSError:
        return []  # A backend that connects when it is made may be down, which must not stop the site.
    except Exception as error:
        return [Error(f"TIERBOOK_PROVIDERS, the OPTIONS of “{name}”: {error}", id="tierbook.E002")]
    return []
