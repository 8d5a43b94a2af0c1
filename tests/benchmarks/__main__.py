"""A shared machine's speed drifts, so whatever is compared takes turns, and the median counts."""

import argparse
import statistics
import tempfile
from contextlib import ExitStack, nullcontext
from pathlib import Path

from tests.benchmarks import data, report
from tests.benchmarks.load import api_load
from tests.benchmarks.site import Site
from tests.postgres import cluster

SAMPLES = 30


def write_files(folder, offers):
    first, again = (str(folder / f"{offers}-{name}.csv") for name in ("first", "again"))
    data.write_prices(first, offers)
    data.write_prices(again, offers, raised_every=100)
    return first, again


def time_writes(site, offers, files, baselines, *, keep):
    """One round, from a site with no prices. Unless `keep`, it has none afterwards either."""
    first, again = files
    found = {}
    for name in baselines:
        with site.scratch_copy() as copy:
            found[name] = copy.do("baseline", name=name, path=first, offers=offers)
    with nullcontext(site) if keep else site.scratch_copy() as target:
        found["import"] = target.do("import_file", path=first, added=offers, changed=0)
        found["again"] = target.do("import_file", path=again, added=0, changed=offers // 100)
        found["health"] = target.do("health")
    return found


def measure_writes(sites, rounds):
    """For each size, by piece of work. The tuned baselines are too slow for the larger size."""
    files = {offers: write_files(site.folder.parent, offers) for offers, site in sites.items()}
    found = {offers: [] for offers in sites}
    for number in range(1, rounds + 1):
        for offers, site in sites.items():
            baselines = ["bare_insert", *(report.TUNED if offers == min(sites) else ())]
            found[offers].append(time_writes(site, offers, files[offers], baselines, keep=number == rounds))
    return {
        offers: {name: medians([each[name] for each in own]) for name in own[0]}
        for offers, own in found.items()
    }


def measure_quick(sites, work):
    """For each size, the seconds of each piece of `work`."""
    with ExitStack() as stack:
        takers = {size: stack.enter_context(site.sampling(work, offers=size)) for size, site in sites.items()}
        turns = [{size: take() for size, take in takers.items()} for _ in range(SAMPLES)]
    return {size: medians([turn[size] for turn in turns]) for size in sites}


def medians(results):
    return {name: statistics.median(each[name] for each in results) for name in results[0]}


def measure(folder, cluster_url, sizes, rounds):
    few, many = sizes
    sites = {offers: Site(folder / f"offers-{offers}", cluster_url) for offers in sizes}
    found = {size: {"offers": size, **site.do("prepare", offers=size)} for size, site in sites.items()}
    for offers, results in measure_writes(sites, rounds).items():
        found[offers] |= results
        sites[offers].do("store_findings")
    for work in ("quotes", "pages"):
        for offers, results in measure_quick(sites, work).items():
            found[offers][work] = results
    for kind in ("CSV", "XLSX"):
        found[many][f"export {kind}"] = sites[many].do("export_file", path=f"{folder}/export.{kind.lower()}")
    print(report.table(report.ratios(found[few], found[many])), end="\n\n", flush=True)
    all_changed = str(folder / "all-changed.csv")
    data.write_prices(all_changed, many, raised_every=1)
    load = api_load(sites[many], found[many]["token"], data.cart(many), all_changed)
    print(report.table(report.throughput(load)), end="\n\n", flush=True)


def main():
    parser = argparse.ArgumentParser(prog="make bench ARGS=…")
    parser.add_argument("--sizes", nargs=2, type=int, default=[100_000, 1_000_000], metavar="OFFERS")
    parser.add_argument("--rounds", type=int, default=3, help="of the imports and health checks")
    parser.add_argument("--only", choices=["SQLite", "PostgreSQL"])
    options = parser.parse_args()
    for name, database in {"SQLite": nullcontext, "PostgreSQL": cluster}.items():
        if options.only in (None, name):
            print(f"### {name}\n", flush=True)
            with tempfile.TemporaryDirectory(prefix="tierbook-bench-") as folder, database() as cluster_url:
                measure(Path(folder), cluster_url, sorted(options.sizes), options.rounds)


main()
