from django.apps import AppConfig


class PricingConfig(AppConfig):
    name = "pricing"

    def ready(self) -> None:
        from pricing.services.changes.objects.recording import listen_for_writes

        listen_for_writes()
