"""Using a site through its public doors alone: commands, the API and the admin's addresses."""

import csv
import io
import json
from contextlib import suppress

from django.contrib.auth.models import User
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import CommandError, call_command
from django.test import Client

PASSWORD = "only-for-tests"
AT = "2090-02-01"
"""When prices are asked for. It is far off, so that no result depends on the day on which a test runs."""


def secret(token_name):
    return f"tb_{token_name}-{PASSWORD}"


def command(*arguments):
    """What a management command prints."""
    output = io.StringIO()
    call_command(*map(str, arguments), stdout=output, stderr=io.StringIO())
    return output.getvalue()


def findings():
    """What `check_prices --json` prints, even if it then exits with 1."""
    output = io.StringIO()
    with suppress(CommandError):
        call_command("check_prices", "--json", "--at", AT, stdout=output)
    return json.loads(output.getvalue())


def exported(list_code):
    return list(csv.DictReader(io.StringIO(command("export_prices", "--list", list_code).lstrip("\ufeff"))))


def price_file(text):
    return SimpleUploadedFile("prices.csv", text.encode())


def api(path, body=None, *, token="merchandiser", status=200):
    """The answer to a GET or, given a body, to a POST. A body with a `file` is sent as a form."""
    client, url = Client(headers={"Authorization": f"Bearer {secret(token)}"}), f"/api/v1/{path}"
    if body is None:
        response = client.get(url)
    elif "file" in body:
        response = client.post(url, body)
    else:
        response = client.post(url, body, content_type="application/json")
    assert response.status_code == status, response.content
    return response.json()


def price(sku, quantity=1, *, at=AT, **shopper):
    """The unit price that a guest of the store `us` is quoted, or else the error."""
    request = {"store": "us", "at": at, "lines": [{"sku": sku, "quantity": str(quantity)}], **shopper}
    [line] = api("quotes", request, token="shop")["lines"]
    return line["unit_price"] or line["error"]


def browser(username):
    client = Client()
    client.force_login(User.objects.get(username=username), "django.contrib.auth.backends.ModelBackend")
    return client


def submit(path, form=None, *, user="merchandiser"):
    """Post a form in the admin, and give the address that it leads to."""
    response = browser(user).post(f"/admin/pricing/{path}", form)
    assert response.status_code == 302, response.content
    return response.url


def decide(change_set, decision, *, user="merchandiser", **form):
    """Press a button on a change set's page."""
    return submit(f"changes/{change_set}/decide/", {"decision": decision, **form}, user=user)


def id_in(address):
    [number] = filter(str.isdecimal, address.split("/"))
    return int(number)
