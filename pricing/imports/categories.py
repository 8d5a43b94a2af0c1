"""The category that a cell names, by its code, its name or a path such as `Hardware > Hinges`."""

import re
from collections import defaultdict
from itertools import chain, count

from django.utils.text import slugify

from catalog.fields import CODE_LENGTH, NAME_LENGTH
from catalog.file_problems import CellError, quoted
from catalog.models import Category, paths_to_root

_STEP = re.compile(r"\s*[>»›]\s*|\s+/\s+")
"""A slash parts two levels only between spaces, since `Nuts/Bolts` is one name."""
_DEEPEST = 20


class CategoryFinder:
    """Gives the code for what a cell names. With `create`, what is missing is noted in `new`."""

    def __init__(self, *, create: bool) -> None:
        self.new: dict[str, tuple[str, str | None]] = {}
        """By code, the name and the parent's code of each category to create, parents first."""
        self._create = create
        self._found: dict[str, str] = {}
        self._tree: dict[str, tuple[str, str | None]] = {}
        self._children: dict[tuple[str | None, str], list[str]] = defaultdict(list)
        self._anywhere: dict[str, list[str]] = defaultdict(list)
        for code, name, parent in Category.objects.values_list("code", "name", "parent__code"):
            self._tree[code] = (code, parent)
            for word in {code.casefold(), _folded(name)}:
                self._children[parent, word].append(code)
                self._anywhere[word].append(code)

    def find(self, text: str) -> str:
        """The code of the category, or blank for a blank cell. Raises CellError."""
        if text not in self._found:
            self._found[text] = text if self._is_stored(text) else self._follow(text)
        return self._found[text]

    def lineage(self, code: str) -> tuple[str, ...]:
        """A category's code, then its ancestors' up to the root."""
        branch, link = {}, code or None
        while link and link not in branch:
            branch[link] = self._tree[link]
            link = branch[link][1]
        return paths_to_root(branch).get(code, ())

    def _is_stored(self, code: str) -> bool:
        return code in self._tree and code not in self.new

    def _follow(self, path: str) -> str:
        names = [name for step in _STEP.split(path) if (name := " ".join(step.split()))]
        if len(names) > _DEEPEST or any(len(name) > NAME_LENGTH or not name.isprintable() for name in names):
            raise CellError("This is not a category's name, or a path such as Hardware > Hinges.")
        parent = None
        for name in names:
            alike = self._children.get((parent, _folded(name)), [])
            if not alike and parent is None:  # A path may start at any category that is stored.
                alike = self._anywhere.get(_folded(name), [])
            if len(alike) > 1:
                codes = " or ".join(map(quoted, alike[:3]))
                raise CellError(f"{quoted(name)} could be the category {codes}. Give its code or its path.")
            if not (alike or self._create):
                raise CellError(f"There is no category {quoted(path)}.", option="create_products")
            parent = alike[0] if alike else self._add(name, parent)
        return parent or ""

    def _add(self, name: str, parent: str | None) -> str:
        own = slugify(name, allow_unicode=True)[: CODE_LENGTH // 3].strip("-") or "category"
        stem = f"{parent[: CODE_LENGTH // 2]}-{own}" if parent else own
        codes = chain([own, stem], (f"{stem}-{number}" for number in count(2)))
        code = next(code for code in codes if code not in self._tree)
        self.new[code], self._tree[code] = (name, parent), (code, parent)
        self._children[parent, _folded(name)].append(code)
        return code


def _folded(name: str) -> str:
    return " ".join(name.casefold().split())
