"""Someone who follows one section of docs/guide.md in a browser, and holds it to what the pages show."""

import re
from io import BytesIO
from pathlib import Path

import openpyxl
from PIL import Image
from playwright.sync_api import expect

from tests.browser.chromium import serious_faults

DOCS = Path(__file__).parents[3] / "docs"
AMOUNT = re.compile(r"\$[\d,]+\.\d+|[\d.]*\d%")
PADDING = 8


def sections():
    """The text of each of the guide's jobs, by its heading."""
    _, *parts = re.split(r"^## (.*)\n", (DOCS / "guide.md").read_text("utf-8"), flags=re.MULTILINE)
    return dict(zip(parts[::2], parts[1::2], strict=True))


def save_picture(page, name, *parts):
    """Saves the part of the page that just holds `parts`, or else the window, in few colours."""
    page.wait_for_load_state()
    page.evaluate("document.fonts.ready")
    window, clip = page.viewport_size, None
    if parts:
        # In a window as tall as the page, no sticky bar covers anything.
        page.set_viewport_size({**window, "height": page.evaluate("document.documentElement.scrollHeight")})
        boxes = [part.bounding_box() for part in parts]
        left, top = (min(box[edge] for box in boxes) - PADDING for edge in "xy")
        right = max(box["x"] + box["width"] for box in boxes) + PADDING
        bottom = max(box["y"] + box["height"] for box in boxes) + PADDING
        clip = {"x": left, "y": top, "width": right - left, "height": bottom - top}
    picture = Image.open(BytesIO(page.screenshot(clip=clip, animations="disabled"))).convert("RGB")
    picture.quantize(256).save(DOCS / "images" / f"{name}.png", optimize=True)
    page.set_viewport_size(window)


class Reader:
    """Presses only labels that the section has in bold, and types only what it prints as code.

    When they `finish`, they must have seen every amount and percentage that it prints, and every picture.
    """

    def __init__(self, page, heading, *, takes_pictures=False):
        self.page, self.takes_pictures = page, takes_pictures
        self.clicks = 0
        """One for each link, button, box and picker's match."""
        self.section = sections()[heading]
        self._words = " ".join(self.section.split())
        self._unseen = {*AMOUNT.findall(self.section), *re.findall(r"images/([\w-]+)\.png", self.section)}

    @property
    def file(self):
        """The lines that the section gives to upload."""
        [lines] = re.findall(r"```csv\n(.*?)```", self.section, re.DOTALL)
        self._unseen -= set(AMOUNT.findall(lines))
        return lines

    def label(self, text):
        assert f"**{text}**" in self._words, f"The guide does not name “{text}”."
        return text

    def typed(self, text):
        assert f"`{text}`" in self._words, f"The guide does not say to type “{text}”."
        self._unseen -= {text, f"{text}%"}
        return text

    def open(self, entry):
        """Click an entry of the sidebar."""
        self.clicks += 1
        self.page.locator("#nav-sidebar").get_by_role("link", name=self.label(entry)).click()

    def press(self, label, within=None):
        """Press the first button or link with this label."""
        self.clicks += 1
        place, name = within or self.page, re.compile(rf"^\W*{re.escape(self.label(label))}\b")
        controls = place.get_by_role("button", name=name).or_(place.get_by_role("link", name=name))
        controls.first.click()

    def box(self, label):
        self.page.wait_for_load_state()  # A picker listens only once its script has run.
        self.clicks += 1
        name = re.compile(rf"^\s*{re.escape(self.label(label))}( \(.*\))?\s*$")
        return self.page.get_by_label(name).and_(self.page.locator("input, textarea")).first

    def type(self, label, text):
        self.box(label).fill(self.typed(text))

    def choose(self, label, text):
        """Type into a picker, and click its first match."""
        self.type(label, text)
        self.clicks += 1
        self.page.get_by_role("listbox").get_by_role("option", name=text).first.click()

    def sees(self, place, *texts):
        for text in texts:
            expect(place).to_contain_text(text)
            self._unseen -= set(AMOUNT.findall(text))

    def sees_price(self, price, sku, customer="", on=""):
        """What the shop preview charges for one, today or on a day. The open page stays as it is."""
        assert price in self._words, f"The guide does not print {price}."
        query = {"sku": sku, "store": "b2b", "customer": customer, "at": str(on), "quantity": "1"}
        shop = self.page.request.get("/preview/product/", params=query).text()
        assert re.search(r'id="unit-price"[^>]*>([^<]*)', shop)[1] == price
        self._unseen.discard(price)

    def download(self, label):
        with self.page.expect_download() as download:
            self.press(label)
        return download.value.path().read_bytes()

    def reads(self, workbook, *rows):
        """Each row is a SKU, its first quantity and its prices, as the section's table starts a line."""
        sheet = openpyxl.load_workbook(BytesIO(workbook)).worksheets[0]
        lines = list(sheet.values)
        headings = next(line for line in lines if line[0] == "SKU")
        quantity = headings.index("From quantity")
        prices = [at for at, heading in enumerate(headings) if " price" in (heading or "")]
        for row in rows:
            assert f"| {row} |" in self.section, f"The guide has no row “{row}”."
            assert row in [
                " | ".join([line[0], f"{line[quantity]:g}", *(f"${line[at]:.2f}" for at in prices)])
                for line in lines
                if line[0] == row.partition(" | ")[0]
            ]
            self._unseen -= set(AMOUNT.findall(row))

    def finds_it_accessible(self):
        assert self.takes_pictures or serious_faults(self.page) == []

    def picture(self, name, *parts):
        self._unseen.remove(name)
        if self.takes_pictures:
            save_picture(self.page, name, *parts)

    def finish(self):
        assert not self._unseen, f"The guide has {sorted(self._unseen)}, which no page was seen to show."
