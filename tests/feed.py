"""Reading the feed as a shop does."""

from pricing.services.feed import current_cursor, read_feed


class Reader:
    """Starts from now, and keeps its cursor."""

    def __init__(self):
        self.cursor = current_cursor()

    def page(self, limit=100):
        page = read_feed(self.cursor, limit)
        self.cursor = page.cursor
        return page

    def events(self, limit=100):
        """All that are new."""
        pages = [self.page(limit)]
        while pages[-1].more:
            pages.append(self.page(limit))
        return [event for page in pages for event in page.events]

    def news(self):
        return sorted(map(in_short, self.events()))


def in_short(event):
    """Such as "A A1 for acme ann", or "all for everyone in us in EUR"."""
    who = ["everyone"] if event.everyone else [*event.accounts, *event.customers]
    where = [word for codes in (event.stores, event.currencies) if codes for word in ("in", *codes)]
    return " ".join([*(event.skus or ["all"]), "for", *who, *where])
