import os

import pytest
from django.contrib.auth.models import User
from django.test import Client
from playwright.sync_api import expect

from tests.browser.chromium import find_chromium, launch

expect.set_options(timeout=20_000)  # Other tests share the machine.


@pytest.fixture(scope="package")
def browser():
    if not find_chromium():
        reason = "Chromium is not installed: put `chromium` on PATH, or its path in CHROMIUM"
        (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)
    # Playwright keeps an event loop running, which Django would take for asynchronous code.
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("DJANGO_ALLOW_ASYNC_UNSAFE", "true")
        with launch() as chromium:
            yield chromium


def session_cookies(username, url):
    client = Client()
    client.force_login(User.objects.get(username=username))
    return [{"name": name, "value": cookie.value, "url": url} for name, cookie in client.cookies.items()]


@pytest.fixture
def open_page(browser, live_server):
    """Opens a blank page, signed in as a user or with None as nobody.

    The test fails on a console error or a request to another host.
    """
    contexts, faults = [], []

    def open_as(username="admin", **options):
        options = {"viewport": {"width": 1400, "height": 900}, **options}
        contexts.append(browser.new_context(base_url=live_server.url, **options))
        page = contexts[-1].new_page()
        page.on("pageerror", lambda error: faults.append(str(error)))
        page.on("console", lambda message: message.type == "error" and faults.append(message.text))
        page.route(lambda url: not url.startswith(live_server.url), refuse)
        if username:
            page.context.add_cookies(session_cookies(username, live_server.url))
        return page

    def refuse(route):
        faults.append(f"outside request: {route.request.url}")
        route.abort()

    yield open_as
    for context in contexts:
        context.close()
    assert faults == []


@pytest.fixture
def page(open_page, admin_user):
    """A page signed in as the superuser."""
    return open_page()
