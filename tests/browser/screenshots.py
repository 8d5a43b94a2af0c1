"""`make screenshots`: the manual's pictures, taken while the guide's jobs are done on a fresh demo."""

import re
import sys
import tempfile
from contextlib import contextmanager
from datetime import UTC, datetime
from pathlib import Path

from playwright.sync_api import expect

from tests.benchmarks.site import Site
from tests.browser.chromium import launch, sign_in
from tests.browser.guide.jobs import JOBS, follow
from tests.browser.guide.reader import save_picture

PATIENCE = 120_000


@contextmanager
def demo(username="admin"):
    """Yields the address and a user's password."""
    with (
        tempfile.TemporaryDirectory() as folder,
        Site(Path(folder), None).running("demo", "--port", "0") as server,
    ):
        said = ""
        for line in server.stdout:
            said += line
            if password := re.search(rf"User: {username} +Password: (\S+)", said):
                yield re.search(r"(http://\S+)/admin/", said)[1], password[1]
                return
        sys.exit(f"The demo did not start:\n{said}")


def take_the_other_pictures(page):
    """Those of the README and the reference pages, which show the sample before any job has changed it."""
    save_picture(page, "dashboard")
    page.goto("/preview/product/?sku=COMPRESSOR&store=b2b&customer=buyer-a")
    save_picture(page, "preview")
    page.goto("/admin/pricing/rule/?q=cost-plus")
    page.get_by_role("link", name="Costs plus surcharge").click()
    page.get_by_role("combobox", name="Product", exact=True).fill("BOLT")
    page.get_by_role("option", name="T-Handle Bolt").click()
    page.get_by_text("$10.00").first.wait_for()
    save_picture(page, "rule")


if __name__ == "__main__":
    expect.set_options(timeout=PATIENCE)
    with demo("merchandiser") as (address, password), launch() as browser:
        page = browser.new_page(base_url=address, viewport={"width": 1280, "height": 800})
        page.set_default_timeout(PATIENCE)
        sign_in(page, "merchandiser", password)
        take_the_other_pictures(page)
        follow(page, JOBS, today=datetime.now(UTC).date(), takes_pictures=True)
