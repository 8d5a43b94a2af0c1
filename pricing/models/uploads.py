"""Uploaded files, their errors and warnings, and remembered column mappings."""

import uuid
from typing import Any

from django.conf import settings
from django.db import models

from pricing.models.changes import ChangeSet
from pricing.models.jobs import Job


def stored_name(upload: models.Model, name: str) -> str:
    """Nothing that the user typed becomes part of a path."""
    return f"prices/{uuid.uuid4().hex}"


class Upload(models.Model):
    """A file of prices or of records, and what came of its latest reading."""

    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.SET_NULL, null=True, related_name="+")
    kind = models.CharField(max_length=30, default="prices", db_default="prices")
    file = models.FileField(upload_to=stored_name)
    name = models.TextField()
    size = models.PositiveBigIntegerField()
    created_at = models.DateTimeField(auto_now_add=True, db_index=True)
    options = models.JSONField(default=dict)
    job = models.OneToOneField(Job, models.SET_NULL, null=True, related_name="upload")
    change_set = models.OneToOneField(ChangeSet, models.SET_NULL, null=True, related_name="upload")
    cancelled = models.BooleanField(default=False)
    reading = models.JSONField(default=dict)
    mapping_recalled = models.BooleanField(default=False)
    rows = models.PositiveIntegerField(default=0)
    error_count = models.PositiveIntegerField(default=0)
    skipped_products = models.PositiveIntegerField(default=0)
    can_skip_errors = models.BooleanField(default=False)
    # A file that bears on no price has these in place of a change set.
    preview = models.JSONField(null=True, help_text="What it loads in words, and its first rows as read.")
    receipt = models.JSONField(null=True, help_text="What undoing it needs.")
    loaded_at = models.DateTimeField(null=True)
    undone_at = models.DateTimeField(null=True)

    class Meta:
        ordering = ["-pk"]
        default_permissions = ()

    def __str__(self) -> str:
        return self.name

    @property
    def questions(self) -> list[dict[str, Any]]:
        """What must be answered before the file loads, each the JSON of a `Question`. They are errors too."""
        return list(self.reading.get("questions", ()))

    @property
    def errors(self) -> models.QuerySet["UploadProblem"]:
        return self.problems.filter(is_error=True)

    @property
    def warnings(self) -> models.QuerySet["UploadProblem"]:
        return self.problems.filter(is_error=False)


class UploadProblem(models.Model):
    """An error or warning. A file may have one on each of a million rows."""

    upload = models.ForeignKey(Upload, models.CASCADE, related_name="problems", db_index=False)
    is_error = models.BooleanField()
    message = models.TextField()
    row = models.PositiveIntegerField(null=True)
    sku = models.TextField(blank=True)
    column = models.TextField(blank=True)
    value = models.TextField(blank=True)
    option = models.CharField(max_length=30, blank=True, help_text="The import option that would settle it.")

    class Meta:
        ordering = ["pk"]
        default_permissions = ()
        indexes = [models.Index(fields=["upload", "is_error", "id"], name="problems_in_order")]

    def __str__(self) -> str:
        return self.message


class ColumnMapping(models.Model):
    """How the columns were last mapped by hand in a file with certain headers."""

    headers_digest = models.CharField(max_length=64, unique=True)
    mapping = models.JSONField()

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return ", ".join(self.mapping)
