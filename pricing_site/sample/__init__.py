"""The sample shop: a hardware wholesaler, with a few faults left in for the findings to show."""

from pricing_site.sample.shop import sample_setup

__all__ = ["sample_setup"]
