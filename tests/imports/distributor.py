"""A file in the shape of an electronics distributor's. 90,000 parts make about 650,000 tiers."""

import csv
import io
import random
from decimal import Decimal

_KINDS = ["贴片电阻 10kΩ ±1%", "陶瓷电容 100µF, 25V", "连接器 2.54mm", "二极管 -40℃~+85℃"]
_BREAKS = [1, 10, 30, 100, 300, 1000, 3000, 10_000, 30_000]


def distributor_file(parts):
    """The file, and the `(sku, minimum, maximum, price)` of every tier but those of its one bad row."""
    chance, text, tiers = random.Random(parts), io.StringIO(), []
    writer = csv.writer(text)
    writer.writerow(["Part Number", "Description", "Stock", "Price", ""])
    for number in range(parts):
        sku, reel, price = f"C{number + 1000}", chance.choice([1, 5, 20, 50]), chance.randint(10**6, 10**11)
        lows = [reel * step for step in _BREAKS[: chance.choice([5, 6, 7, 8, 8, 8, 8, 8, 7])]]
        own = []
        for low, following in zip(lows, [*lows[1:], None], strict=True):
            own.append((sku, low, following and following - reel, Decimal(price).scaleb(-9)))
            price = price * chance.randint(80, 97) // 100
        cells = [f"{low}-{high or ''}:{amount:f}" for _, low, high, amount in chance.sample(own, len(own))]
        if number == parts // 2:
            cells[0] = "10-99:call"
        else:
            tiers += own
        writer.writerow([sku, chance.choice(_KINDS), chance.randint(0, 10**5), ",".join(cells), ""])
    return text.getvalue().encode("gb18030"), tiers
