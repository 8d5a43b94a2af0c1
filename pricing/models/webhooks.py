"""Webhooks: the addresses that the feed is sent to, and the log of what was sent."""

from django.db import models


class Webhook(models.Model):
    """An address that is sent each event of the feed, in order.

    Administrators write its `SETTINGS` and the worker its `PROGRESS`. Neither saves the other's fields.
    """

    SETTINGS = (
        *("name", "url", "active"),
        *("secret", "old_secret", "old_secret_until"),
        *("tests_asked", "retries_asked"),
    )
    PROGRESS = (
        *("cursor", "unsent", "delivered_at"),
        *("failures", "failing_since", "fault", "retry_at"),
        *("tests_made", "retries_made"),
    )

    name = models.CharField(max_length=100, help_text="What receives it, such as “Web shop”.")
    url = models.CharField(
        "address", max_length=2000, help_text="Such as https://shop.example.com/tierbook-events."
    )
    active = models.BooleanField(
        default=True, help_text="Turn this off to pause it. Events wait, and are sent once it is on again."
    )
    secret = models.CharField(max_length=100, editable=False)
    old_secret = models.CharField(max_length=100, blank=True, editable=False)
    old_secret_until = models.DateTimeField(null=True, editable=False)
    tests_asked = models.PositiveIntegerField(default=0, editable=False)
    retries_asked = models.PositiveIntegerField(default=0, editable=False)

    cursor = models.TextField(editable=False, help_text="The place in the feed up to which all is delivered.")
    unsent = models.JSONField(null=True, editable=False, help_text="The message that is being tried again.")
    delivered_at = models.DateTimeField("last event delivered", null=True, editable=False)
    failures = models.PositiveIntegerField(default=0, editable=False, help_text="Since the last delivery.")
    failing_since = models.DateTimeField(null=True, editable=False)
    fault = models.TextField(blank=True, editable=False, help_text="Why the last try failed.")
    retry_at = models.DateTimeField(null=True, editable=False)
    tests_made = models.PositiveIntegerField(default=0, editable=False)
    retries_made = models.PositiveIntegerField(default=0, editable=False)

    class Meta:
        ordering = ["name", "pk"]

    def __str__(self) -> str:
        return self.name

    @property
    def awaits_test(self) -> bool:
        return self.tests_asked > self.tests_made

    @property
    def awaits_retry(self) -> bool:
        """Whether someone has asked to try again before `retry_at`."""
        return self.active and self.failures > 0 and self.retries_asked > self.retries_made


class Delivery(models.Model):
    """One try at sending one message to a webhook."""

    webhook = models.ForeignKey(Webhook, models.CASCADE, related_name="deliveries")
    sent_at = models.DateTimeField()
    message_id = models.CharField(max_length=64, help_text="Its `webhook-id` header.")
    subject = models.TextField()
    succeeded = models.BooleanField()
    outcome = models.TextField(help_text="What happened, in plain words.")
    milliseconds = models.PositiveIntegerField()

    class Meta:
        ordering = ["-pk"]
        verbose_name_plural = "deliveries"
        default_permissions = ()

    def __str__(self) -> str:
        return f"{self.subject}: {self.outcome}"
