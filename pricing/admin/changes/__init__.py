"""Change sets: the list of them, and the page that is each one's preview and record."""

from pricing.admin.changes.change_sets import ChangeSetAdmin

__all__ = ["ChangeSetAdmin"]
