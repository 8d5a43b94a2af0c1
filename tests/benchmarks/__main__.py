"""A shared machine's speed drifts, so whatever is compared takes turns, and the median counts."""

import argparse
import statistics
import tempfile
from contextlib import ExitStack, nullcontext
from pathlib import Path

from tests.benchmarks import data, distributor, report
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


def measure_offers(folder, cluster_url, sizes, rounds):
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
    requests = [{"customer": "buyer", "tiers": True, "lines": [line]} for line in data.cart(many)]
    load = api_load(sites[many], found[many]["token"], requests, all_changed)
    print(report.table(report.throughput(load)), end="\n\n", flush=True)


def measure_deals(folder, cluster_url, products, accounts, *, tenfold):
    """A distributor's shop, with its deals as rules and as terms, beside the same with no accounts."""

    def loaded_and_checked(name, form, products=products, accounts=accounts):
        site = Site(folder / name, cluster_url)
        load = site.do("deal_work.load", products=products, accounts=accounts, form=form)
        return site, {"load": load, "check": site.do("deal_work.full_check", products=products)}

    _, no_accounts = loaded_and_checked("no-accounts", None, accounts=0)
    for form in ("rules", "terms"):
        site, found = loaded_and_checked(form, form)
        found["rechecks"] = site.do("deal_work.rechecks", products=products, form=form)
        found["effect"] = site.do("deal_work.whole_effect", products=products)
        found["quotes"] = site.do("deal_work.quotes", products=products, accounts=accounts)
        requests = distributor.quote_requests(products, accounts, accounts)
        found["api"] = api_load(site, found["load"]["token"], requests)
        if tenfold == form:
            found["tenfold"] = loaded_and_checked("tenfold", form, products * 10, accounts * 10)[1]["check"]
        print(f"Deals as {form}:\n\n{report.table(report.deal_ratios(found, no_accounts))}\n", flush=True)


def measure_sheet(folder, cluster_url, products, rounds):
    """One account's sheet of a distributor's whole catalog, beside a cart."""
    site = Site(folder / "sheet", cluster_url)
    site.do("deal_work.load", products=products, accounts=2, form="terms")
    times = site.do("sheet_work.times", products=products, folder=str(folder), rounds=rounds)
    peaks = {
        kind: site.do("sheet_work.peak", kind=kind, folder=str(folder))["peak"] for kind in ("csv", "xlsx")
    }
    print(report.table(report.sheet_ratios(products, times, peaks)), end="\n\n", flush=True)


def main():
    parser = argparse.ArgumentParser(prog="make bench ARGS=…")
    parser.add_argument("--sizes", nargs=2, type=int, default=[100_000, 1_000_000], metavar="OFFERS")
    parser.add_argument("--rounds", type=int, default=3, help="of the imports, health checks and sheets")
    parser.add_argument("--only", choices=["SQLite", "PostgreSQL"])
    parser.add_argument("--part", choices=["offers", "deals", "sheet"], help="by default, all")
    parser.add_argument(
        "--shop", nargs=2, type=int, default=[20_000, 1_000], metavar=("PRODUCTS", "ACCOUNTS")
    )
    parser.add_argument("--tenfold", choices=["rules", "terms"], help="also check ten times that shop")
    options = parser.parse_args()
    for name, database in {"SQLite": nullcontext, "PostgreSQL": cluster}.items():
        if options.only in (None, name):
            print(f"### {name}\n", flush=True)
            with tempfile.TemporaryDirectory(prefix="tierbook-bench-") as folder, database() as cluster_url:
                if options.part in (None, "offers"):
                    measure_offers(Path(folder), cluster_url, sorted(options.sizes), options.rounds)
                if options.part in (None, "deals"):
                    measure_deals(Path(folder), cluster_url, *options.shop, tenfold=options.tenfold)
                if options.part in (None, "sheet"):
                    measure_sheet(Path(folder), cluster_url, options.shop[0], options.rounds)


main()
