"""The grid as its script uses it."""

from django.urls import reverse

from pricing.models import PriceList


class Opened:
    def __init__(self, client, **query):
        self.client = client
        self.response = client.get(reverse("pricing:grid", args=[PriceList.objects.get(code="l").pk]), query)
        self.data = self.response.context["data"]
        self.lines = [line | {"sku": each["sku"]} for each in self.data["products"] for line in each["lines"]]

    def shown(self):
        """Each line as its SKU and its prices by break."""
        return [(line["sku"], {at: o["price"] for at, o in line["offers"].items()}) for line in self.lines]

    def check(self, cells, **rest):
        return self._post(self.data["checkUrl"], cells, rest)

    def save(self, cells, **rest):
        """Save, whatever the risks."""
        answer = self.try_to_save(cells, **rest)
        return self.try_to_save(cells, token=answer["token"], **rest) if "question" in answer else answer

    def try_to_save(self, cells, token="", **rest):
        return self._post(f"{self.data['saveUrl']}?_confirmed={token}", cells, rest)

    def _post(self, url, cells, rest):
        """`cells` maps "line:break" to a typed price, or to the whole of what was entered."""
        body = {
            "cells": {key: self._cell(key, entry) for key, entry in cells.items()},
            "shown_ids": [offer["id"] for line in self.lines for offer in line["offers"].values()],
            "when": self.data["when"],
        }
        return self.client.post(url, body | rest, content_type="application/json").json()

    def _cell(self, key, entry):
        index, at = key.split(":")
        line = self.lines[int(index)]
        typed = {"price": {"text": entry}} if isinstance(entry, str) else entry
        return {"token": line["offers"].get(at, line)["token"], "at": at, **typed}
