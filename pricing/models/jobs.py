"""Jobs: work that is too long for a page to wait for."""

import uuid

from django.conf import settings
from django.db import models

from pricing.models.changes import ChangeSet


class Job(models.Model):
    """Work that may take long. `services.jobs.watching.job_state` says how it stands."""

    class Status(models.TextChoices):
        QUEUED = "queued", "Waiting"
        RUNNING = "running"
        DONE = "done"
        FAILED = "failed"
        CANCELLED = "cancelled"

    UNFINISHED = (Status.QUEUED, Status.RUNNING)

    key = models.UUIDField(default=uuid.uuid4, help_text="Names its lock and its files.")
    title = models.TextField()
    work = models.CharField(max_length=200, help_text="The registered name of its kind.")
    arguments = models.JSONField(default=dict)
    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE, related_name="+")
    change_set = models.ForeignKey(
        ChangeSet,
        models.SET_NULL,
        null=True,
        related_name="jobs",
        help_text="The one that it works on or, once it is done, the one that it made.",
    )
    status = models.CharField(max_length=20, choices=Status, default=Status.QUEUED, db_index=True)
    message = models.TextField(blank=True)
    task_id = models.CharField(max_length=64, blank=True, help_text="Blank if it runs within a request.")
    created_at = models.DateTimeField(auto_now_add=True, db_index=True)
    finished_at = models.DateTimeField(null=True)

    class Meta:
        ordering = ["-pk"]
        default_permissions = ()

    def __str__(self) -> str:
        return self.title
