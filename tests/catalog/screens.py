"""Using the admin's forms and import screens as a browser would."""

from html.parser import HTMLParser

from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse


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
    """Open a form, make `changes`, and post it."""
    return client.post(url, filled_in(client, url) | changes)


def edit(client, record, changes):
    return submit(client, address(type(record), "change", record.pk), changes)


def preview(client, model, content, **choices):
    file = SimpleUploadedFile("file", content if isinstance(content, bytes) else content.encode())
    return client.post(address(model, "import"), {"import_file": file, "format": "0", **choices})


def confirm(client, model, previewed):
    values = previewed.context["confirm_form"].initial
    return client.post(address(model, "process_import"), values, follow=True)


def upload(client, model, content, **choices):
    """The errors as (row, column, cause) or, if there is none, the message after confirming."""
    previewed = preview(client, model, content, **choices)
    if faults := previewed.context["result"].all_faults:
        assert "confirm_form" not in previewed.context
        return [(fault.row, fault.column, fault.message) for fault, _ in faults]
    (message,) = confirm(client, model, previewed).context["messages"]
    return str(message).partition(": ")[2]


def export(client, model, kind="csv", query=""):
    return client.post(address(model, "export") + query, {"format": ["csv", "xlsx"].index(kind)}).content
