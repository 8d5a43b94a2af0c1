"""Who may see costs, and the margins that would give them away."""

from django.contrib.auth.models import AnonymousUser, User

VIEW_COSTS = "pricing.view_cost"


def may_see_costs(user: User | AnonymousUser | None) -> bool:
    """Whether `user` may be shown a cost or a margin. Give an API token's `user`, who may be None."""
    return user is not None and user.has_perm(VIEW_COSTS)
