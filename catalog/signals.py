"""How the higher apps hear of what a form or a file does to these records."""

from django.dispatch import Signal

written_in_bulk = Signal()
"""A file has added or changed records of the model that is the sender, with no `post_save` for each."""

units_changed = Signal()
"""The products with these `ids` may be sold in other units now. A receiver returns its objections."""

UNIT_FIELDS = frozenset(["unit", "other_units", "parent"])


def objections_to_units(ids: list[int]) -> list[str]:
    """Why these products cannot be sold in the units just saved. Roll back if there is any reason."""
    return [
        objection for _, objections in units_changed.send(None, ids=ids) for objection in objections or ()
    ]
