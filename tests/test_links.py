"""The README and the manual hang together: every link leads somewhere, and everything is linked to."""

import re
from pathlib import Path
from urllib.parse import urlsplit

import pytest

ROOT = Path(__file__).resolve().parent.parent
README, DOCS = ROOT / "README.md", ROOT / "docs"
PAGES = [README, *sorted(DOCS.rglob("*.md"))]


def prose(page):
    """A page without its blocks of code, where a # starts no heading."""
    return re.sub(r"^ *```.*?^ *```", "", page.read_text("utf-8"), flags=re.DOTALL | re.MULTILINE)


def anchors(page):
    """The anchors that GitHub gives to a page's headings."""
    headings = re.findall(r"^#+ (.*)", prose(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def links(page):
    """The file and the anchor of each link and picture that stays within the project."""
    addresses = map(urlsplit, re.findall(r"\]\(([^)]*)\)", re.sub(r"`[^`]*`", "", prose(page))))
    return [
        ((page.parent / address.path).resolve() if address.path else page, address.fragment)
        for address in addresses
        if not address.scheme
    ]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_link_anchor_and_picture_resolves(page):
    broken = [
        f"{target.name}#{anchor}"
        for target, anchor in links(page)
        if not target.exists() or (anchor and anchor not in anchors(target))
    ]
    assert broken == []
    assert "![](" not in prose(page), "A picture needs words for those who cannot see it."


def test_the_readme_leads_to_every_page():
    assert set(PAGES) - {README, *(target for target, _ in links(README))} == set()


def test_every_picture_and_file_is_used():
    used = {target for page in PAGES for target, _ in links(page)}
    assert {file for file in DOCS.rglob("*.*") if file not in used} == set()
