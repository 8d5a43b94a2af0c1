"""What the sample shop sells."""

from collections.abc import Iterator
from decimal import Decimal
from itertools import product
from typing import NamedTuple

CATEGORIES = {
    "fasteners": ("Fasteners", None),
    "bolts": ("Bolts", "fasteners"),
    "nuts": ("Nuts and washers", "fasteners"),
    "screws": ("Screws", "fasteners"),
    "nails": ("Nails", "fasteners"),
    "tools": ("Tools", None),
    "hand-tools": ("Hand tools", "tools"),
    "power-tools": ("Power tools", "tools"),
    "drill-bits": ("Drill bits", "tools"),
    "electrical": ("Electrical", None),
    "plumbing": ("Plumbing", None),
    "safety": ("Safety and workwear", None),
}


class Article(NamedTuple):
    sku: str
    name: str
    category: str
    price: Decimal
    """For the smallest order."""
    breaks: tuple[int, ...]
    unit: str = "each"
    increment: int | None = None
    box: int | None = None
    """How many a box holds, if it is also sold by the box."""
    price_per: int | None = None


SMALL_PARTS, STOCK, MACHINES = (1, 100, 500, 2000), (1, 10, 50), (1, 5)
FINISHES = {"ZP": ("zinc-plated", Decimal(1)), "A2": ("stainless", Decimal("2.4"))}
THREADS = (4, 5, 6, 8, 10, 12, 16)
POWER_TOOLS = [
    ("DRILL-18V", "Cordless drill 18 V", 149),
    ("DRIVER-18V", "Impact driver 18 V", 169),
    ("GRINDER-125", "Angle grinder 125 mm", 89),
    ("JIGSAW-700", "Jigsaw 700 W", 119),
    ("SAW-190", "Circular saw 190 mm", 179),
    ("SANDER-150", "Orbital sander 150 mm", 99),
    ("HAMMER-SDS", "Rotary hammer SDS-plus", 259),
    ("LATHE-300", "Bench lathe 300 mm", 1249),
]


def articles() -> Iterator[Article]:
    yield from _fasteners()
    yield from _tools()
    for area in ("1.5", "2.5", "4", "6", "10"):
        price = Decimal(area) * Decimal("0.82")
        yield Article(f"CABLE-{area}", f"Three-core cable {area} mm²", "electrical", price, (0, 50, 250), "m")
    for length, (code, colour) in product((100, 200, 300, 450), (("BK", "black"), ("WH", "white"))):
        name, price = f"Cable tie {length} mm, {colour}", Decimal(length + 7) / 5000
        yield Article(f"TIE-{length}-{code}", name, "electrical", price, (100, 1000, 5000), increment=100)
    fittings = (("ELBOW", "Copper elbow", 9), ("TEE", "Copper tee", 14), ("VALVE", "Ball valve", 55))
    for (code, name, cents), size in product(fittings, (12, 15, 18, 22, 28, 35)):
        yield Article(f"{code}-{size}", f"{name} {size} mm", "plumbing", Decimal(cents * size) / 100, STOCK)
    yield Article("GLOVE", "Cut-resistant gloves", "safety", Decimal("6.40"), STOCK)
    yield Article("VEST", "High-visibility vest", "safety", Decimal("8.90"), STOCK)
    yield Article("GOGGLES", "Safety goggles", "safety", Decimal("11.50"), STOCK)
    yield Article("HELMET", "Vented hard hat", "safety", Decimal("18.75"), STOCK)


def _fasteners() -> Iterator[Article]:
    for (code, (finish, factor)), size in product(FINISHES.items(), THREADS):
        for length in (16, 20, 25, 30, 40, 50, 60, 80):
            name, price = f"Hex bolt M{size} × {length}, {finish}", factor * size * (length + 20) / 1400
            yield Article(f"HB-M{size}-{length}-{code}", name, "bolts", price, SMALL_PARTS)
        name, price = f"Hex nut M{size}, {finish}", factor * size / 90
        yield Article(f"HN-M{size}-{code}", name, "nuts", price, SMALL_PARTS, box=100)
        name, price = f"Flat washer M{size}, {finish}", factor * size / 260
        yield Article(f"FW-M{size}-{code}", name, "nuts", price, (20, 200, 1000), increment=20, price_per=100)
    for gauge, length in product((3, 4, 5, 6), (20, 25, 30, 40, 50, 60, 80, 100)):
        name, price = f"Wood screws {gauge} × {length}, box of 200", Decimal(gauge * length) / 22 + 3
        yield Article(f"WS-{gauge}-{length}", name, "screws", price, STOCK)
    for length in (25, 40, 50, 65, 75, 100):
        price = 6 - Decimal(length) / 60
        yield Article(f"NAIL-{length}", f"Round wire nails {length} mm", "nails", price, (0, 5, 25), "kg")


def _tools() -> Iterator[Article]:
    for size in range(6, 25):
        price = 3 + Decimal(size) * Decimal("0.55")
        yield Article(f"WRENCH-{size}", f"Combination wrench {size} mm", "hand-tools", price, STOCK)
        yield Article(f"SOCKET-{size}", f"Impact socket {size} mm", "hand-tools", price / 2, STOCK)
    for halves in range(2, 27):
        size_mm = Decimal(halves) / 2
        yield Article(f"HSS-{size_mm}", f"HSS drill bit {size_mm} mm", "drill-bits", 1 + size_mm / 2, STOCK)
    for sku, name, dollars in POWER_TOOLS:
        yield Article(sku, name, "power-tools", Decimal(dollars), MACHINES)
