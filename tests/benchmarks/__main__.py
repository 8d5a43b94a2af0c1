import argparse
import tempfile
from contextlib import nullcontext
from pathlib import Path

from tests.benchmarks import data, report
from tests.benchmarks.load import api_load
from tests.benchmarks.site import Site
from tests.postgres import cluster

ROUNDS = 3


def measure_writes(site, offers, with_tuned):
    first, again = (str(site.folder.parent / f"{offers}-{name}.csv") for name in ("first", "again"))
    data.write_prices(first, offers)
    data.write_prices(again, offers, raised_every=100)
    found = {"offers": offers, **site.do("prepare", offers=offers)}
    for name in ("bare_insert", *(report.TUNED if with_tuned else ())):
        with site.scratch_copy() as copy:
            found[name] = copy.do("baseline", name=name, path=first, offers=offers)
    found["import"] = site.do("import_file", path=first, added=offers, changed=0)
    found["again"] = site.do("import_file", path=again, added=0, changed=offers // 100)
    found["health"] = site.do("health")
    return found


def measure(folder, cluster_url, sizes):
    """The sizes take turns at the quick work, and each keeps its best round."""
    sites = [Site(folder / f"offers-{offers}", cluster_url) for offers in sizes]
    small, large = results = [
        measure_writes(*pair, pair[1] == sizes[0]) for pair in zip(sites, sizes, strict=True)
    ]
    for work in ("quotes", "pages"):
        rounds = [
            [site.do(work, offers=n) for site, n in zip(sites, sizes, strict=True)] for _ in range(ROUNDS)
        ]
        for found, own in zip(results, zip(*rounds, strict=True), strict=True):
            found[work] = {name: min(each[name] for each in own) for name in own[0] if name != "peak"}
    for kind in ("CSV", "XLSX"):
        large[f"export {kind}"] = sites[1].do("export_file", path=str(folder / f"export.{kind.lower()}"))
    print(report.table(report.ratios(small, large)), end="\n\n", flush=True)
    all_changed = str(folder / "all-changed.csv")
    data.write_prices(all_changed, sizes[1], raised_every=1)
    load = api_load(sites[1], large["token"], data.cart(sizes[1]), all_changed)
    print(report.table(report.throughput(load)), end="\n\n", flush=True)


def main():
    parser = argparse.ArgumentParser(prog="make bench ARGS=…")
    parser.add_argument("--sizes", nargs=2, type=int, default=[100_000, 1_000_000], metavar="OFFERS")
    parser.add_argument("--only", choices=["SQLite", "PostgreSQL"])
    options = parser.parse_args()
    for name, database in {"SQLite": nullcontext, "PostgreSQL": cluster}.items():
        if options.only in (None, name):
            print(f"### {name}\n", flush=True)
            with tempfile.TemporaryDirectory(prefix="tierbook-bench-") as folder, database() as cluster_url:
                measure(Path(folder), cluster_url, options.sizes)


main()
