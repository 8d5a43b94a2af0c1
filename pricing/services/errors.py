"""The ways in which a service says no. Each message is written for the user."""

from pydantic import ValidationError


class Refusal(Exception):
    """A request that cannot be carried out. Nothing was written."""


class NotFound(Refusal):
    """A code or an id names nothing."""


class Conflict(Refusal):
    """What a change was planned on has changed since.

    `skus` are the products whose offers are concerned, and `objects` the others, each as its section and id.
    """

    def __init__(
        self, message: str, skus: list[str] | None = None, objects: list[tuple[str, int | None]] | None = None
    ) -> None:
        super().__init__(message)
        self.skus = skus or []
        self.objects = objects or []


class NotAllowed(Refusal):
    """The user, or the shopper, may not do this."""


def problems(error: ValidationError) -> list[tuple[tuple[int | str, ...], str]]:
    """Each of pydantic's complaints, with its place in the input."""
    plainer = {"extra_forbidden": "there is no such field", "missing": "this is required"}
    return [
        (found["loc"], plainer.get(found["type"], found["msg"].removeprefix("Value error, ")))
        for found in error.errors()
    ]


def show_path(place: tuple[int | str, ...]) -> str:
    """“lines[0].sku”."""
    return "".join(f"[{part}]" if isinstance(part, int) else f".{part}" for part in place).lstrip(".")


def some(names: list[str], most: int = 5) -> str:
    """“A, B and 12 more”."""
    rest = len(names) - most
    return ", ".join(names[:most]) + (f" and {rest:,} more" if rest > 0 else "")
