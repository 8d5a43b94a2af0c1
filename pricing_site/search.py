"""The search of the whole site, which Ctrl+K opens."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from django.contrib.auth.models import User
from django.http import HttpRequest, JsonResponse
from django.utils.text import capfirst

from catalog.folding import fold
from catalog.search import search_words
from pricing.admin.pages import may_see, parameter, record_link, signed_in, staff_view
from pricing.services.data.codes import MODELS, code_of, noun, search
from pricing.services.sight import visible
from pricing_site.navigation import sidebar

KINDS = ("account", "contract", "list", "rule", "product", "category", "group", "customer")
"""In the order in which equally good matches are listed."""
MOST_OF_A_KIND = 6


class Result(NamedTuple):
    code: str
    name: str
    kind: str
    url: str


@staff_view()
def search_site(request: HttpRequest) -> JsonResponse:
    """The pages and records that hold the words of `q`, exact matches first. A kind takes a few queries."""
    text = parameter(request, "q")[:200]
    by_kind = [list(_records(signed_in(request), kind, text)) for kind in KINDS if text]
    found = [*_pages(request, text), *(each for own in by_kind for each in own[:MOST_OF_A_KIND])]
    found.sort(
        key=lambda each: (each.code != text, fold(each.code) != fold(text), fold(each.name) != fold(text))
    )
    more = any(len(own) > MOST_OF_A_KIND for own in by_kind)
    return JsonResponse({"results": [each._asdict() for each in found], "more": more})


def _records(user: User, kind: str, text: str) -> Iterator[Result]:
    model: Any = MODELS[kind]
    if may_see(user, model):
        for each in search(visible(model._default_manager.all(), user), text, most=MOST_OF_A_KIND + 1):
            yield Result(code_of(each), each.name, capfirst(noun(kind)), record_link(each))


def _pages(request: HttpRequest, text: str) -> Iterator[Result]:
    words = search_words(fold(text))
    for item in (item for group in sidebar(request) for item in group["items"]):
        if all(word in fold(item["title"]) for word in words):
            yield Result(item["title"], "", "Page", item["link"])
