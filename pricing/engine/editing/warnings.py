"""What someone should know about a product's edits before confirming them."""

from collections.abc import Sequence
from datetime import datetime, tzinfo
from decimal import Decimal
from typing import NamedTuple

from pricing.engine.editing.edits import Edit, tier_key
from pricing.engine.editing.price_changes import ChangeKind, price_changes
from pricing.engine.health.findings import Finding, FindingKind
from pricing.engine.health.list_checks import check_offers
from pricing.engine.money import percent_change
from pricing.engine.offers import Offer, ProductOffers, TierMode
from pricing.engine.price_basis import PriceBasis
from pricing.engine.products import Item

SUSPICIOUS_FACTOR = 2
"""A price that doubles or halves is worth a second look."""


class ReviewedEdit(NamedTuple):
    """An edit with the price that it replaces."""

    before: Offer | None
    after: Offer | None
    old_price: Decimal | None
    """Also for an added offer, where it takes over from one that ends as it starts."""
    item: Item
    meaning: ChangeKind | None = None
    """Set where it stands for a whole price change, which may be two edits."""

    @property
    def kind(self) -> str:
        return "added" if self.before is None else "removed" if self.after is None else "changed"

    @property
    def old_basis(self) -> PriceBasis:
        offer = self.before or self.after
        return self.item.price_basis(offer and offer.unit)

    @property
    def new_basis(self) -> PriceBasis:
        return self.item.price_basis(self.after and self.after.unit)

    @property
    def percent(self) -> Decimal | None:
        return percent_change(self.old_price, self.after and self.after.price)

    @property
    def suspicion(self) -> str | None:
        """A warning if the price at least doubles or halves."""
        old, after = self.old_price, self.after
        if not old or after is None:
            return None
        low, high = sorted((old, after.price))
        if high < low * SUSPICIOUS_FACTOR:
            return None
        before = self.old_basis.show(old, after.currency)
        now = self.new_basis.show(after.price, after.currency)
        jump = f"The price jumps from {before} to {now}."
        return f"{jump} Has the decimal mark slipped?" if low and high >= low * 8 else jump


class ProductReview(NamedTuple):
    """One product's edits, with what they would break."""

    item: Item
    edits: list[ReviewedEdit]
    findings: list[Finding]
    """The gaps that the edits open, and the offers that they leave unable to win."""
    changes: list[ReviewedEdit]
    """The edits as pages show them: an offer that ends and the one that takes over from it are one."""

    @property
    def warnings(self) -> list[str]:
        return [*filter(None, (edit.suspicion for edit in self.edits)), *(f.message for f in self.findings)]


def review_edits(
    item: Item, edits: Sequence[Edit], kept: Sequence[Offer], mode: TierMode, at: datetime, zone: tzinfo
) -> ProductReview:
    """What `edits` do to a product, whose other offers in the list are `kept`."""
    before = [*kept, *(edit.before for edit in edits if edit.before)]
    after = [*kept, *(edit.after for edit in edits if edit.after)]
    findings = [
        f
        for f in check_offers(item, ProductOffers(mode, after), at, zone)
        if f.kind in (FindingKind.GAP, FindingKind.NEVER_USED)
    ]
    if findings and before:
        known = set(check_offers(item, ProductOffers(mode, before), at, zone))
        findings = [finding for finding in findings if finding not in known]
    ending = {(tier_key(item, offer), offer.valid_until): offer.price for offer in after if offer.valid_until}

    def old_price(edit: Edit) -> Decimal | None:
        if edit.before is None and edit.after and edit.after.valid_from:
            return ending.get((tier_key(item, edit.after), edit.after.valid_from))
        return edit.before.price if edit.before else None

    reviewed = [ReviewedEdit(edit.before, edit.after, old_price(edit), item) for edit in edits]
    changes = [
        ReviewedEdit(old, new, old.price if old else None, item, kind)
        for kind, old, new, _ in price_changes(item, edits, kept, at)
    ]
    return ProductReview(item, reviewed, findings, changes)
