"""The measurements as a Markdown table: each beside its baseline, with the ratio and the verdict."""

HEADER = ["Work", "Tierbook", "Baseline", "Ratio", "Target", "Goal", "Reached"]
TUNED = {
    "tuned_import_export": "tuned django-import-export",
    "tuned_with_our_threshold": "the same with Tierbook's collector threshold",
}


def duration(seconds):
    return f"{seconds:.1f} s" if seconds >= 1 else f"{seconds * 1000:.3g} ms"


def faster(work, ours, baseline, target, goal):
    ratio = baseline / ours
    figures = [duration(ours), duration(baseline), f"{ratio:.2f}× faster"]
    return [work, *figures, f"≥ {target}×", f"{goal}×", _verdict(ratio >= target, ratio >= goal)]


def within(work, ours, baseline, target, goal):
    ratio = ours / baseline
    figures = [duration(ours), duration(baseline), f"{ratio:.3g}× the time"]
    return [work, *figures, f"≤ {target}×", f"{goal}×", _verdict(ratio <= target, ratio <= goal)]


def memory(work, peak):
    return [work, f"{peak / 1e6:.0f} MB", "", "", "< 1 GB", "300 MB", _verdict(peak < 1e9, peak <= 300e6)]


def _verdict(target_met, goal_met):
    return "goal" if goal_met else "target" if target_met else "MISSED"


def ratios(small, large):
    """Each is a dict of the measurements at one size."""
    few, many = (f"{size['offers']:,}" for size in (small, large))
    yield HEADER
    for size, count in ((small, few), (large, many)):
        ours = size["import"]["seconds"]
        for name in filter(size.get, TUNED):
            yield faster(f"Import {count}, beside {TUNED[name]}", ours, size[name]["seconds"], 2, 8)
        yield within(f"Import {count}, beside a bare insert", ours, size["bare_insert"]["seconds"], 16, 4)
        yield within(
            f"{count} again with 1% changed, beside the first", size["again"]["seconds"], ours, 0.5, 0.2
        )
    quotes = large["quotes"]
    yield faster(
        f"1,000-line cart at {many}, beside a query a line", quotes["cart"], quotes["query per line"], 2, 10
    )
    growth = f"at {many}, beside {few}"
    for name in ("cart", "one line"):
        yield within(
            f"Quote of {name.replace('cart', 'the cart')} {growth}",
            quotes[name],
            small["quotes"][name],
            1.3,
            1.0,
        )
    for name in ("import", "health"):
        title = name.replace("health", "full health check").capitalize()
        yield within(f"{title} {growth}", large[name]["seconds"], small[name]["seconds"], 12, 10)
    for name in ("import", "export CSV", "export XLSX"):
        yield memory(f"Peak memory, {name}, {many}", large[name]["peak"])
    for name, seconds in large["pages"].items():
        yield within(f"{name[0].upper()}{name[1:]} {growth}", seconds, small["pages"][name], 2, 1.2)


def sheet_ratios(products, times, peaks):
    yield HEADER
    for kind, peak in peaks.items():
        work = f"Price sheet of {products:,} as {kind.upper()}"
        yield within(
            f"{work}, a product, beside a cart's line with tiers", times[kind], times["cart"], 1, 0.5
        )
        yield [
            f"{work}, peak memory",
            f"{peak / 1e6:.0f} MB",
            "",
            "",
            "< 300 MB",
            "",
            _verdict(peak < 300e6, False),
        ]


def deal_ratios(found, no_accounts):
    """Each is a dict of the measurements on one shop."""
    check, quotes = found["check"]["seconds"], found["quotes"]
    yield HEADER
    yield within("Full check, beside no accounts", check, no_accounts["check"]["seconds"], 10, 3)
    if tenfold := found.get("tenfold"):
        yield within("Full check at ten times the size", tenfold["seconds"], check, 12, 10)
        yield memory("Its peak memory", tenfold["peak"])
    for name, seconds in found["rechecks"]["seconds"].items():
        yield within(f"Recheck after {name}, beside the full check", seconds, check, 0.05, 0.005)
    yield within("Effect of +4%, beside the full check", found["effect"]["seconds"], check, 3, 1)
    yield within(
        "Loading, beside no accounts", found["load"]["seconds"], no_accounts["load"]["seconds"], 3, 1.5
    )
    for name in ("seen before", "new product", "new shopper"):
        yield within(f"One line, {name}, beside one offer's query", quotes[name], quotes["one offer"], 3, 1)
    each_takes = (1 / found["api"][name, "idle"][0] for name in ("Quotes", "/healthz"))
    yield within("An API quote, beside /healthz", *each_takes, 4, 2)


def throughput(results):
    yield ["Request", "When", "A second", "95th percentile"]
    for (name, when), result in results.items():
        figures = (
            [f"{result[0]:.0f}", duration(result[1])] if result else ["The import was over too soon.", ""]
        )
        yield [name, when, *figures]


def table(rows):
    header, *body = rows
    return "\n".join(f"| {' | '.join(row)} |" for row in [header, ["---"] * len(header), *body])
