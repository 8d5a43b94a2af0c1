"""Stops a child process at a known point inside its transaction, by way of the replaceable optimizer."""

import os
from itertools import count
from pathlib import Path

from pricing.engine.optimizer import DefaultOptimizer
from tests.processes import wait_for

_calls = count(1)


class GatedOptimizer(DefaultOptimizer):
    def optimize(self, offers, tier_mode):
        if next(_calls) == int(os.environ["GATE_PRODUCT"]):
            folder = Path(os.environ["GATE_FOLDER"])
            (folder / "pid").write_text(str(os.getpid()))
            (folder / "reached").touch()
            wait_for((folder / "open").exists, "the gate to open")
        return super().optimize(offers, tier_mode)


class Gate:
    """A process that is given `environment` waits before it optimizes its `product`th product."""

    def __init__(self, folder, product):
        self.folder = folder
        self.environment = {
            "TIERBOOK_OPTIMIZER": f"{__name__}.GatedOptimizer",
            "GATE_FOLDER": str(folder),
            "GATE_PRODUCT": str(product),
        }

    def is_reached(self):
        return (self.folder / "reached").exists()

    def waiting_process(self):
        return int((self.folder / "pid").read_text())

    def open(self):
        (self.folder / "open").touch()
