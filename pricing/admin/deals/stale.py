"""Telling that a deal has changed since its page was opened, and joining the two people's work."""

import hashlib
from collections.abc import Mapping
from datetime import datetime
from typing import Any, NamedTuple

from django.core import signing

from pricing.admin.deals.forms import TABLES, DealForm, shown_values, write_rows
from pricing.admin.deals.rows import TypedRow
from pricing.services.deals.opening import OpenedDeal


class Shown(NamedTuple):
    """What a deal's page showed when it was opened. The form carries it in a hidden field, as its `token`."""

    at: datetime | None
    currency: str
    digests: dict[str, Any]
    """A short hash of each box, and of each row of the tables."""

    @classmethod
    def of(cls, opened: OpenedDeal, *, at: datetime) -> "Shown":
        return cls(at, opened.currency, _digests(shown_values(opened, opened.currency)))

    @classmethod
    def parse(cls, token: str) -> "Shown":
        """A token that cannot be read, as after a new secret key, matches no deal."""
        try:
            at, currency, digests = signing.loads(token, salt=__name__)
        except signing.BadSignature:
            return cls(None, "", {})
        return cls(datetime.fromisoformat(at), currency, digests)

    @property
    def token(self) -> str:
        assert self.at
        return signing.dumps([self.at.isoformat(), self.currency, self.digests], salt=__name__, compress=True)

    def matches(self, opened: OpenedDeal) -> bool:
        return self.digests == _digests(shown_values(opened, self.currency or opened.currency))

    def merge(self, form: DealForm) -> dict[str, str]:
        """The posted boxes and rows, with all that others have changed since and this user has not.

        A row that both have changed is there twice, for the user to choose between.
        """
        merged = {name: form.data.get(name, "") for name in form.fields}
        for name, theirs in shown_values(form.opened, self.currency or form.opened.currency).items():
            if name in TABLES:
                mine = [row for row in form.cleaned_data.get(name, []) if not row.is_blank]
                opened, still_there = set(self.digests.get(name, ())), set(map(_digest, theirs))
                rows = [row for row in mine if _digest(row) in still_there or _digest(row) not in opened]
                known = opened | set(map(_digest, mine))
                merged[name] = write_rows(rows + [row for row in theirs if _digest(row) not in known])
            elif _digest(merged.get(name, "")) == self.digests.get(name):
                merged[name] = theirs
        return merged


def _digests(values: Mapping[str, Any]) -> dict[str, Any]:
    return {
        name: sorted(map(_digest, own)) if name in TABLES else _digest(own) for name, own in values.items()
    }


def _digest(value: str | TypedRow) -> str:
    text = value if isinstance(value, str) else value.model_dump_json(exclude={"offer"})
    return hashlib.sha256(text.encode()).hexdigest()[:12]
