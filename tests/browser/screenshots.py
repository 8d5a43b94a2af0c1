"""`make screenshots`: the README's pictures, taken from a fresh sample shop."""

import re
import sys
import tempfile
from contextlib import contextmanager
from pathlib import Path

from tests.benchmarks.site import Site
from tests.browser.chromium import launch, sign_in

PICTURES = Path(__file__).parents[2] / "docs" / "images"
PRICE_FILE = b"""Part number,Description,1-9,10-49,50+
HELMET,Vented hard hat,$19.25,$17.70,$16.35
GOGGLES,Safety goggles,$118.00,$10.85,$10.05
"""


@contextmanager
def demo():
    """Yields the address and the administrator's password."""
    with (
        tempfile.TemporaryDirectory() as folder,
        Site(Path(folder), None).running("demo", "--port", "0") as server,
    ):
        said = ""
        for line in server.stdout:
            said += line
            if password := re.search(r"User: admin +Password: (\S+)", said):
                yield re.search(r"(http://\S+)/admin/", said)[1], password[1]
                return
        sys.exit(f"The demo did not start:\n{said}")


def take(page, name):
    page.wait_for_load_state("networkidle")
    page.screenshot(path=PICTURES / f"{name}.png")


def tour(page):
    take(page, "dashboard")
    page.goto("/preview/?store=b2b&customer=buyer-a&q=COMPRESSOR")
    page.get_by_role("link", name="Workshop air compressor").first.click()
    take(page, "preview")
    page.goto("/admin/pricing/pricelist/")
    page.get_by_role("row", name="Standard prices").get_by_role("link", name="grid").click()
    page.goto(f"{page.url}?category=power-tools")
    take(page, "grid")
    page.goto("/admin/pricing/rule/?q=cost-plus")
    page.get_by_role("link", name="Costs plus surcharge").click()
    page.get_by_role("combobox", name="Product", exact=True).fill("BOLT")
    page.get_by_role("option", name="T-Handle Bolt").click()
    page.get_by_text("$10.00").first.wait_for()
    take(page, "rule")
    page.goto("/admin/pricing/upload/?list=standard")
    page.get_by_label("Price file").set_input_files(
        {"name": "spring.csv", "mimeType": "", "buffer": PRICE_FILE}
    )
    page.get_by_role("button", name="Upload and preview").click()
    take(page, "upload")


if __name__ == "__main__":
    PICTURES.mkdir(exist_ok=True)
    with demo() as (address, password), launch() as browser:
        page = browser.new_page(base_url=address, viewport={"width": 1400, "height": 900})
        sign_in(page, "admin", password)
        tour(page)
