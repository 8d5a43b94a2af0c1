"""Using the admin's forms and import screens as a browser would."""

from html.parser import HTMLParser

from django.urls import reverse

from pricing.services.data.objects import TABLE_OF_MODEL
from tests import uploads
from tests.asking import anyway


def address(model, page, *args):
    return reverse(f"admin:{model._meta.app_label}_{model._meta.model_name}_{page}", args=args)


class _Form(HTMLParser):
    """Gathers what a page's controls would post as they are."""

    def __init__(self):
        super().__init__()
        self.values, self.select, self.templates = {}, None, 0

    def handle_starttag(self, tag, pairs):
        attrs = dict(pairs)
        self.templates += tag == "template"
        name = None if self.templates or "disabled" in attrs else attrs.get("name")
        if tag == "select":
            self.select = name
        elif tag == "option" and "selected" in attrs and self.select:
            self.values.setdefault(self.select, []).append(attrs["value"])
        elif tag == "input" and name and attrs.get("type") != "submit":
            is_box = attrs.get("type") in ("checkbox", "radio")
            if not is_box or "checked" in attrs:
                self.values.setdefault(name, []).append(attrs.get("value", "on" if is_box else ""))

    def handle_endtag(self, tag):
        self.templates -= tag == "template"


def values_in(page):
    form = _Form()
    form.feed(page.text)
    return form.values


def filled_in(client, url):
    return values_in(client.get(url))


def submit(client, url, changes):
    """Open a form, make `changes`, and save it, whatever the risks."""
    return anyway(client, client.post(url, filled_in(client, url) | changes))


def edit(client, record, changes):
    return submit(client, address(type(record), "change", record.pk), changes)


def preview(client, model, content, *, reason="", create_products="", **corrections):
    """The page of an upload that began at a list's Import button, after any corrections."""
    kind = client.get(address(model, "import")).url.partition("kind=")[2]
    page = uploads.send(client, content, "file", kind, reason=reason, create_products=create_products)
    return uploads.correct(client, page, **corrections) if corrections else page


def upload(client, model, content, **options):
    """The errors as (row, column, cause) or, if there is none, what confirming did to the model's records."""
    page = preview(client, model, content, **options)
    if errors := page.context["upload"].errors:
        return [(error.row, error.column, error.message) for error in errors]
    done = uploads.press(client, page, "confirm").context["upload"]
    changes = done.change_set.object_changes.filter(section=TABLE_OF_MODEL[model].section, implied=False)
    added, changed = changes.filter(key_before=None).count(), changes.exclude(key_before=None).count()
    assert not done.change_set.is_open
    return f"{added} added, {changed} changed, {done.rows - added - changed} unchanged."


def export(client, model, kind="csv", query=""):
    return client.post(address(model, "export") + query, {"format": ["csv", "xlsx"].index(kind)}).content
