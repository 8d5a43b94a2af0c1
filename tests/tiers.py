"""How tests write a tier: "1-99:599" is 599 each for 1 to 99, and "200:499" is 499 each for 200 or more."""


def read_tier(tier):
    """The minimum, the maximum or None, and the price, as text."""
    quantities, price = tier.split(":")
    low, _, high = quantities.partition("-")
    return low, high or None, price


def write_range(low, high):
    return f"{low}-{high}" if high else low


def write_tier(low, high, price):
    return f"{write_range(low, high)}:{price}"
