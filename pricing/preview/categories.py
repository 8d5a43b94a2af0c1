"""The category tree, opened along one path."""

from collections import defaultdict
from typing import NamedTuple

from catalog.models import paths_to_root
from pricing.services.data.objects import CATEGORIES
from pricing.services.data.versions import ShopVersion

OPEN_UP_TO = 30
"""A tree of no more categories than this is shown whole."""
MOST_DEPARTMENTS = 8


class Category(NamedTuple):
    """A category as one version of the shop has it. One that a draft has yet to create has no id."""

    id: int | None
    code: str
    name: str
    parent: str | None

    def __str__(self) -> str:
        return self.name


class CategoryBranch(NamedTuple):
    category: Category
    children: list["CategoryBranch"]


class CategoryTree:
    """All categories, read once for the menu, the breadcrumbs and the sidebar."""

    def __init__(self, version: ShopVersion) -> None:
        found = version.select(CATEGORIES).values()
        categories = [Category(pk, entry.code, entry.label, entry.parent) for pk, entry in found]
        self.by_code = {category.code: category for category in categories}
        self._paths = paths_to_root({each.code: (each.code, each.parent) for each in categories})
        self._children: dict[str | None, list[Category]] = defaultdict(list)
        for category in sorted(categories, key=lambda each: (each.name.casefold(), each.code)):
            self._children[category.parent].append(category)

    @property
    def departments(self) -> list[Category]:
        return self._children[None][:MOST_DEPARTMENTS]

    def trail(self, code: str) -> list[Category]:
        """From the root down to the category with this code."""
        return [self.by_code[each] for each in reversed(self._paths.get(code, ()))]

    def children(self, code: str) -> list[Category]:
        return self._children[code]

    def under(self, code: str) -> dict[str, int | None]:
        """The ids, by code, of a category and of all below it."""
        return {own: self.by_code[own].id for own, path in self._paths.items() if code in path}

    def opened_at(self, code: str) -> list[CategoryBranch]:
        """The top categories, unfolded down to the one with this code."""
        trail = self.trail(code)

        def below(parent: str | None) -> list[CategoryBranch]:
            return [
                CategoryBranch(
                    each, below(each.code) if len(self.by_code) <= OPEN_UP_TO or each in trail else []
                )
                for each in self._children[parent]
            ]

        return below(None)
