"""The mark that tells a process whether what it has read of the shop still holds."""

from django.db import models


class RevisionMark(models.Model):
    """A random mark that a write leaves in place of the last. See `pricing.services.data.revision`."""

    mark = models.CharField(max_length=36, primary_key=True)

    def __str__(self) -> str:
        return self.mark
