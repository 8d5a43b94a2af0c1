from django.apps import AppConfig


class CatalogConfig(AppConfig):
    name = "catalog"

    def ready(self) -> None:
        from catalog import folding  # noqa: F401 - it registers the lookups that searches use.
