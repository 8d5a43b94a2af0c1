"""A system check, so that a misnamed class stops the server from starting instead of failing an import."""

from typing import Any

from django.conf import settings
from django.core.checks import Error
from django.utils.module_loading import import_string


def check_named_classes(**kwargs: Any) -> list[Error]:
    paths = {
        "TIERBOOK_OPTIMIZER": settings.TIERBOOK_OPTIMIZER,
        "TIERBOOK_STORAGE": settings.STORAGES["default"]["BACKEND"],
    }
    for name, entry in settings.TIERBOOK_PROVIDERS.items():
        paths[f"TIERBOOK_PROVIDERS, the BACKEND of “{name}”"] = isinstance(entry, dict) and entry.get(
            "BACKEND"
        )
    errors = []
    for setting, path in paths.items():
        try:
            import_string(str(path or ""))
        except (ImportError, ValueError) as error:
            errors.append(Error(f"{setting}: cannot load “{path or ''}”: {error}", id="tierbook.E001"))
    return errors
