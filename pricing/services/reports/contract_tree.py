"""A store's contracts, each under the one that it inherits from."""

from collections import Counter, defaultdict
from typing import NamedTuple

from django.db.models import Count, Exists, OuterRef, Prefetch, Q

from contracts.models import Account, Contract, CustomerGroup, Store

MOST_CONTRACTS = 60
"""How many are shown, besides the defaults and the bases that those need."""
_NAMED = 3


class ContractNode(NamedTuple):
    """A contract at its place in a store's tree."""

    contract: Contract
    depth: int
    parent: Contract | None
    default_of: list[Store]
    """The store itself or its asset stores."""
    entitled: list[Account | CustomerGroup]
    """The first few."""
    more_entitled: int
    more_heirs: int


class ContractTree(NamedTuple):
    """The contracts that a store's page shows, and how many it leaves out."""

    branches: list[ContractNode]
    """Depth first, the default contract's line before the others."""
    left_out: int


def contract_tree(store: Store) -> ContractTree:
    defaults = _defaults(store)
    usable = Contract.objects.filter(Q(store=store) | Q(store=None))
    is_base = Exists(Contract.objects.filter(base=OuterRef("pk")))
    first = usable.order_by(is_base.desc(), "code").values_list("pk", flat=True)[:MOST_CONTRACTS]
    parents = _with_ancestors([*defaults, *first])
    for own, inherited in zip(defaults, list(defaults)[1:], strict=False):
        if parents[own] is None and own not in _ancestry(inherited, parents):
            parents[own] = inherited
    shown = Contract.objects.prefetch_related(
        Prefetch("accounts", Account.objects.all()[:_NAMED], "first_accounts"),
        Prefetch("groups", CustomerGroup.objects.all()[:_NAMED], "first_groups"),
    ).in_bulk(list(parents))
    leading = {pk for default in defaults for pk in _ancestry(default, parents)}
    children = defaultdict(list)
    for contract in sorted(shown.values(), key=lambda each: (each.pk not in leading, each.code)):
        children[parents[contract.pk]].append(contract)
    unseen = usable.exclude(pk__in=shown).order_by()
    cut = Counter(dict(unseen.values_list("base").annotate(Count("pk"))))
    totals = _entitled_counts(list(shown))

    branches = []
    waiting = [(contract, 0) for contract in reversed(children[None])]
    while waiting:
        contract, depth = waiting.pop()
        named = [*vars(contract)["first_accounts"], *vars(contract)["first_groups"]]
        pk = contract.pk
        parent = shown.get(parents[pk] or 0)
        more = totals[pk] - len(named)
        branches.append(ContractNode(contract, depth, parent, defaults.get(pk, []), named, more, cut[pk]))
        waiting += [(heir, depth + 1) for heir in reversed(children[pk])]
    return ContractTree(branches, cut.total())


def _defaults(store: Store) -> dict[int, list[Store]]:
    """The ids of the default contracts of `store` and of its asset stores, nearest first."""
    stores = Store.objects.in_bulk() if store.asset_store_id else {store.pk: store}
    defaults: dict[int, list[Store]] = {}
    for pk in _ancestry(store.pk, {pk: each.asset_store_id for pk, each in stores.items()}):
        if default := stores[pk].default_contract_id:
            defaults.setdefault(default, []).append(stores[pk])
    return defaults


def _with_ancestors(ids: list[int]) -> dict[int, int | None]:
    """The base of each of these contracts and of all that they inherit from."""
    candidates = Contract.objects.filter(Q(pk__in=ids) | Q(pk__in=Contract.objects.values("base")))
    bases = dict(candidates.order_by().values_list("pk", "base"))
    return {link: bases[link] for pk in ids for link in _ancestry(pk, bases)}


def _ancestry(start: int | None, parents: dict[int, int | None]) -> list[int]:
    """`start`, its parent, and so on up."""
    line: list[int] = []
    while start is not None and start not in line:
        line.append(start)
        start = parents[start]
    return line


def _entitled_counts(ids: list[int]) -> Counter[int]:
    counts: Counter[int] = Counter()
    for links in (Contract.accounts.through.objects.all(), Contract.groups.through.objects.all()):
        counts.update(dict(links.filter(contract__in=ids).values_list("contract").annotate(Count("pk"))))
    return counts
