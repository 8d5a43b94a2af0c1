"""A deal's page, filled in as its script would."""

import json

from pricing.admin.pages import link
from tests.catalog.screens import values_in

BOXES = {
    "discounts": ("target", "percent", "quantity", "start", "end"),
    "net_prices": ("target", "quantity", "price", "unit"),
}


class DealPage:
    """The page of a stored contract, or of a new deal for Acme. A row is typed as "BOLT|12%|100"."""

    def __init__(self, client, contract=None, audience="account:acme", url=""):
        self.client = client
        self.url = url or (
            link("pricing:deal", contract.pk) if contract else link("pricing:new-deal", audience=audience)
        )
        self._show(client.get(self.url))

    def _show(self, response):
        self.response = response
        if response.status_code == 200:
            self.values = {name: own[-1] for name, own in values_in(response).items()}
        return response

    def rows(self, table):
        texts = ([row.get(box, "") for box in BOXES[table]] for row in json.loads(self.values[table]))
        return ["|".join(own).rstrip("|") for own in texts]

    def type(self, **values):
        for table in BOXES.keys() & values.keys():
            rows = [dict(zip(BOXES[table], row.split("|"), strict=False)) for row in values[table]]
            values[table] = json.dumps(rows)
        self.values |= values
        return self

    def edit(self, table, index, **boxes):
        rows = json.loads(self.values[table])
        rows[index] |= boxes
        self.values[table] = json.dumps(rows)
        return self

    def tried(self, table=None):
        answer = self.client.post(self.response.context["trial_url"], self.values).json()
        return answer[table] if table else answer

    def save(self, **buttons):
        return self._show(self.client.post(self.url, self.values | buttons))


def results(row):
    """A tried row's list price, price and margin."""
    return tuple(row[name][0] for name in ("list_price", "price", "margin") if name in row)
