"""Warnings that someone has looked at, and accepted."""

from django.conf import settings
from django.db import models


class Acceptance(models.Model):
    """Says that a warning is as it should be, and why.

    Findings are made afresh by every check, so it names one by its cause and its prices. Once the prices
    are others, it matches nothing, and the warning is open again.
    """

    key = models.CharField(max_length=32)
    fingerprint = models.CharField(max_length=32)
    reason = models.TextField()
    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.SET_NULL, null=True, related_name="+")
    created_at = models.DateTimeField(auto_now_add=True)

    class Meta:
        verbose_name = "acceptance of a warning"
        verbose_name_plural = "acceptances of warnings"
        default_permissions = ("add", "delete")
        constraints = [models.UniqueConstraint(fields=["key", "fingerprint"], name="one_acceptance")]

    def __str__(self) -> str:
        return self.reason
