"""What a page says."""

import html

from django.utils.html import strip_tags


def words(response):
    """The text of a page, with single spaces."""
    assert response.status_code == 200
    return " ".join(html.unescape(strip_tags(response.text)).split())
