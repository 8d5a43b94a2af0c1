"""API tokens."""

from django.conf import settings
from django.db import models


class ApiToken(models.Model):
    """A key to the API. Only a digest of its secret is kept."""

    name = models.CharField(max_length=100, help_text="What uses it, such as “Web shop”.")
    user = models.ForeignKey(
        settings.AUTH_USER_MODEL,
        models.CASCADE,
        verbose_name="acts as",
        null=True,
        blank=True,
        related_name="+",
        help_text="The token may do what this user may. If blank, it can only ask for quotes, and never "
        "sees how a price was found.",
    )
    digest = models.CharField(max_length=64, unique=True, editable=False)
    prefix = models.CharField("starts with", max_length=12, editable=False)
    created_at = models.DateTimeField("created", auto_now_add=True)
    revoked_at = models.DateTimeField("revoked", null=True, editable=False)

    class Meta:
        verbose_name = "API token"
        ordering = ["-pk"]

    def __str__(self) -> str:
        return self.name
