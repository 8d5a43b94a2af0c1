"""Reading the preview's pages as a person would."""

from html.parser import HTMLParser
from urllib.parse import parse_qsl, urlsplit

from django.urls import reverse

from catalog.models import Product

_VOID = {"input", "meta", "link", "br"}
_INLINE = {"a", "span", "strong", "tspan"}


class Node:
    def __init__(self, tag, attrs=()):
        self.tag, self.attrs, self.children = tag, dict(attrs), []

    @property
    def text(self):
        return " ".join(self._raw().split())

    def all(self, selector):
        """Takes tags, `#id` and `.class`, with spaces between ancestors and descendants."""
        first, _, rest = selector.partition(" ")
        found = [node for node in self._descendants() if node._matches(first)]
        return [inner for node in found for inner in node.all(rest)] if rest else found

    def one(self, selector):
        [node] = self.all(selector)
        return node

    def texts(self, selector):
        return [node.text for node in self.all(selector)]

    def href(self, text):
        [address] = {link.attrs["href"] for link in self.all("a") if link.text == text}
        return address

    def _raw(self):
        inner = "".join(child if isinstance(child, str) else child._raw() for child in self.children)
        return inner if self.tag in _INLINE else f" {inner} "

    def _descendants(self):
        for child in self.children:
            if isinstance(child, Node):
                yield child
                yield from child._descendants()

    def _matches(self, selector):
        classes = self.attrs.get("class", "").split()
        return selector in (self.tag, f"#{self.attrs.get('id')}", *(f".{name}" for name in classes))


class _Parser(HTMLParser):
    def __init__(self):
        super().__init__()
        self.open = [Node("document")]

    def handle_starttag(self, tag, attrs):
        node = Node(tag, attrs)
        self.open[-1].children.append(node)
        if tag not in _VOID:
            self.open.append(node)

    def handle_endtag(self, tag):
        assert self.open.pop().tag == tag

    def handle_data(self, data):
        self.open[-1].children.append(data)


def read(response, status=200):
    assert response.status_code == status
    parser = _Parser()
    parser.feed(response.text)
    return parser.open[0]


def product_url(sku="P"):
    return reverse("preview:product", args=[Product.objects.get(sku=sku).pk])


def query_of(address):
    return dict(parse_qsl(urlsplit(address).query))


def tiers(page):
    """As ["1–99 $599.00", "100–199: no price"]."""
    return [
        row.one("strong").text if row.all("strong") else f"{row.one('th').text} {row.one('.tier-price').text}"
        for row in page.all("#tiers tbody tr")
    ]
