"""Finding records by the codes that a file gives them."""

from functools import cached_property
from typing import Any


class Codes:
    """Reads a table's codes once, when the first is needed. `target` is what a link to a record holds."""

    def __init__(self, model: Any, field: str = "code", target: str = "pk") -> None:
        self.model = model
        self.columns = (field, target)

    def find(self, code: str) -> Any:
        """Raises ValueError."""
        if code not in self._targets:
            hint = f" Did you mean “{near}”?" if (near := self.near(code)) else ""
            raise ValueError(f"There is no {self.model._meta.verbose_name} “{code}”.{hint}")
        return self._targets[code]

    def code_of(self, target: Any) -> str:
        return self._codes[target]

    def near(self, code: str) -> str | None:
        """A code that differs only in case or in the leading zeros that spreadsheets drop."""
        return self._loose.get(_loosely(code))

    @cached_property
    def _targets(self) -> dict[str, Any]:
        return dict(self.model.objects.order_by().values_list(*self.columns))

    @cached_property
    def _codes(self) -> dict[Any, str]:
        return {target: code for code, target in self._targets.items()}

    @cached_property
    def _loose(self) -> dict[str, str]:
        return {_loosely(code): code for code in self._targets}


def _loosely(code: str) -> str:
    return code.casefold().lstrip("0")
