"""What the pages of all objects that bear on a price share: saving through change sets, and History."""

from pricing.admin.saving.admin import ChangeSetSaving, ChangeSetTransfer
from pricing.admin.saving.asking import asks_first
from pricing.admin.saving.outcome import announce

__all__ = ["ChangeSetSaving", "ChangeSetTransfer", "announce", "asks_first"]
