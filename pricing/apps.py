from django.apps import AppConfig


class PricingConfig(AppConfig):
    name = "pricing"

    def ready(self) -> None:
        from pricing.services.health import rechecks

        rechecks.watch_configuration()
