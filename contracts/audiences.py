"""Audiences: whom an offer is for. Plain Python, so the engine can share it.

Offers, files and addresses hold an audience as text: `group:trade`, `account:acme`, `customer:buyer-a`,
or one of the site's own price types with a code, such as `loyalty:gold`. Blank text means everyone.
"""

from typing import NamedTuple

CUSTOMER, ACCOUNT, GROUP = BUILT_IN_PRICE_TYPES = ("customer", "account", "group")


class Audience(NamedTuple):
    """An audience taken apart into its price type and its code. `str` gives the text again."""

    kind: str = ""
    code: str = ""

    @classmethod
    def parse(cls, text: str) -> "Audience":
        """The audience that `text` names. Text with no colon is all `kind`, and has no `code`."""
        kind, _, code = text.partition(":")
        return cls(kind, code)

    def __str__(self) -> str:
        return f"{self.kind}:{self.code}" if self.kind else ""


def show_audience(text: str) -> str:
    """An audience in words: “group trade”, or “everyone”."""
    return " ".join(Audience.parse(text)).strip() or "everyone"
