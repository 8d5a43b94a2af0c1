from django.apps import AppConfig
from django.db.backends.signals import connection_created
from django.db.models.signals import post_migrate, pre_migrate


class PricingConfig(AppConfig):
    name = "pricing"

    def ready(self) -> None:
        from pricing.services.changes.objects.recording import listen_for_writes
        from pricing.services.data.database import turn_off_jit
        from pricing.services.data.revision import resume_revisions, suspend_revisions

        listen_for_writes()
        connection_created.connect(turn_off_jit)
        pre_migrate.connect(suspend_revisions, sender=self)
        post_migrate.connect(resume_revisions, sender=self)
