"""The risks of a change set, which someone should see before it is applied."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from django.contrib.auth.models import User

from catalog.numbers import counted
from contracts.dates import show_moment
from pricing import models
from pricing.models import Section
from pricing.services.changes.review import review
from pricing.services.costs import may_see_costs
from pricing.services.impact.records import Effect, MoveRow

EXAMPLES = 5
_FELT_AT_ONCE = (Section.SETTINGS, Section.STORES, Section.RATES, Section.ASSIGNMENTS, Section.CONTRACTS)
"""The objects that have a say as soon as they are added. The others wait until something names them."""


class Risk(NamedTuple):
    """One kind of harm that a change set may do, in words that a certain user may read."""

    heading: str
    total: int
    examples: Sequence[str]
    blocks_purchases: bool = False
    tells_costs: bool = False

    @property
    def more(self) -> int:
        return self.total - len(self.examples)


def is_harmless(change_set: models.ChangeSet) -> bool:
    """Whether a change set only gives new names, or adds what no present shopper's price can depend on."""
    return not change_set.products and all(
        kind == models.ObjectChange.RENAMED
        or (kind == models.ObjectChange.ADDED and section not in _FELT_AT_ONCE)
        for section, counts in change_set.object_counts.items()
        for kind in counts
    )


def risks_of(change_set: models.ChangeSet, effect: Effect, *, user: User) -> list[Risk]:
    """The risks to shoppers or, if no shopper's price jumps, those of a jump in the offers themselves.

    Such an offer is in a list that nobody gets yet, or is hidden by another, and is no less of a slip.
    """
    risks = shoppers_risks(effect, user=user)
    if not effect.summary.jumps.count and (jumps := list(_offer_jumps(change_set))):
        risks.append(
            _risk(f"It at least doubles or halves {counted(len(jumps), 'offer')}", len(jumps), jumps)
        )
    return risks


def shoppers_risks(effect: Effect, *, user: User) -> list[Risk]:
    """The errors that an effect opens, the prices that go under cost, and those that double or halve."""
    summary, risks = effect.summary, []
    if blockers := summary.blockers.count:
        heading = f"It opens {counted(blockers, 'error')} that would block a purchase"
        messages = [each["message"] for each in summary.blockers.first]
        risks.append(_risk(heading, blockers, messages)._replace(blocks_purchases=True))
    # A few tries at a price that is just under the cost would tell the cost.
    if (under := summary.under_cost).count and may_see_costs(user):
        sentences = [each["message"] for each in under.first]
        heading = f"It puts {counted(under.count, 'price')} under cost"
        risks.append(_risk(heading, under.count, sentences)._replace(tells_costs=True))
    if jumps := summary.jumps.count:
        heading = f"It at least doubles or halves the price of {counted(jumps, 'product')}"
        sees_prices = user.has_perm("pricing.view_offer") or user.has_perm("pricing.change_offer")
        sentences = [_jump(move) if sees_prices else f"{move.sku}." for move in summary.jumps.first]
        risks.append(_risk(heading, jumps, sentences))
    return risks


def _risk(heading: str, total: int, sentences: Sequence[str]) -> Risk:
    return Risk(heading, total, sentences[:EXAMPLES])


def _jump(move: MoveRow) -> str:
    old, new = move.shown_prices
    when = f", from {show_moment(move.start)}" if move.start else ""
    return f"{move.sku}, for {move.quantities}: {old} becomes {new} for {move.who}{when}."


def _offer_jumps(change_set: models.ChangeSet) -> Iterator[str]:
    for product in review(change_set, at=change_set.created_at) if change_set.products else ():
        yield from (f"{product.item.sku}: {edit.suspicion}" for edit in product.edits if edit.suspicion)
