"""The category tree, opened along one path."""

from collections import defaultdict
from typing import NamedTuple

from catalog.models import Category

OPEN_UP_TO = 30
"""A tree of no more categories than this is shown whole."""
MOST_DEPARTMENTS = 8


class CategoryBranch(NamedTuple):
    category: Category
    children: list["CategoryBranch"]


class CategoryTree:
    """All categories, read once for the menu, the breadcrumbs and the sidebar."""

    def __init__(self) -> None:
        categories = sorted(Category.objects.all(), key=lambda category: str(category).casefold())
        self.by_code = {category.code: category for category in categories}
        self._by_id = {category.pk: category for category in categories}
        self._children: dict[int | None, list[Category]] = defaultdict(list)
        for category in categories:
            self._children[category.parent_id].append(category)

    @property
    def departments(self) -> list[Category]:
        return self._children[None][:MOST_DEPARTMENTS]

    def trail(self, code: str) -> list[Category]:
        """From the root down to the category with this code."""
        trail: list[Category] = []
        category = self.by_code.get(code)
        while category and category not in trail:
            trail.insert(0, category)
            category = self._by_id.get(category.parent_id or 0)
        return trail

    def children(self, code: str) -> list[Category]:
        return self._children[self.by_code[code].pk] if code in self.by_code else []

    def opened_at(self, code: str) -> list[CategoryBranch]:
        """The top categories, unfolded down to the one with this code."""
        trail = self.trail(code)

        def below(parent: int | None) -> list[CategoryBranch]:
            return [
                CategoryBranch(
                    each, below(each.pk) if len(self.by_code) <= OPEN_UP_TO or each in trail else []
                )
                for each in self._children[parent]
            ]

        return below(None)
