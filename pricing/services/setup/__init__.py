"""Setup files: one JSON document that describes a shop."""

from pricing.services.setup.dumping import dump_setup
from pricing.services.setup.loading import load_setup

__all__ = ["dump_setup", "load_setup"]
