"""Giving lists to accounts, groups, stores and the system."""

from collections.abc import Sequence

from django.db import transaction

from pricing import models
from pricing.services.errors import Refusal


@transaction.atomic
def set_lists(assignment: models.Assignment, lists: Sequence[tuple[models.PriceList, bool]]) -> None:
    """Save `assignment` with these lists, each with its merge flag, the highest priority first."""
    if len({price_list.pk for price_list, _ in lists}) < len(lists):
        raise Refusal("A list can be assigned only once at each level.")
    assignment.save()
    assignment.lists.all().delete()
    models.AssignedList.objects.bulk_create(
        models.AssignedList(assignment=assignment, price_list=price_list, merge=merge, position=position)
        for position, (price_list, merge) in enumerate(lists)
    )


def is_reachable(price_list: models.PriceList) -> bool:
    """Whether a list is assigned or used by a rule. If not, no shopper can see its prices."""
    return price_list.assignments.exists() or price_list.rule_references.exists()
