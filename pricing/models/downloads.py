"""Files that a job makes for someone to download."""

import uuid

from django.conf import settings
from django.db import models

from pricing.models.jobs import Job


def new_path() -> str:
    return f"downloads/{uuid.uuid4().hex}"


class Download(models.Model):
    """A file that someone has asked for. It is in the uploads' storage once its job is done."""

    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.SET_NULL, null=True, related_name="+")
    permissions = models.JSONField(default=list, help_text="Those that it takes to see what the file holds.")
    job = models.OneToOneField(Job, models.SET_NULL, null=True, related_name="download")
    form_url = models.TextField(blank=True, help_text="The page on which it was asked for.")
    created_at = models.DateTimeField(auto_now_add=True, db_index=True)
    path = models.CharField(max_length=200, default=new_path, help_text="Where the storage has the file.")
    name = models.TextField(blank=True, help_text="The name that it is downloaded under.")
    size = models.PositiveBigIntegerField(default=0)
    omissions = models.JSONField(
        default=list, help_text="The SKU and the reason of each that it cannot hold."
    )
    notes = models.JSONField(default=list)

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return self.name
