"""Short ways to reach the forms of the tests' shop, and to read what came of a save."""

import json

from django.utils.html import strip_tags

from pricing.models import ChangeSet, PriceList
from tests.catalog.screens import address
from tests.steps import COMBINED, adjust


def page_of(model, code=None, page="change"):
    return address(model, page, model.objects.get(**{"code": code} if code else {}).pk)


def marked_down(percent):
    return {"steps": json.dumps([COMBINED, adjust(f"-{percent}")])}


def list_ids(*codes):
    return [str(PriceList.objects.get(code=code).pk) for code in codes]


def newest():
    return ChangeSet.objects.first()


def told(client, response):
    """The messages on the page that a save leads to."""
    assert response.status_code == 302
    return [strip_tags(str(message)) for message in client.get(response.url, follow=True).context["messages"]]
