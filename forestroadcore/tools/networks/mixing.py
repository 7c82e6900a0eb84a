"""The best parts of several sketched layouts, as one."""

from collections.abc import Iterator
from dataclasses import replace

from forestroadcore.tools.networks.building import Layout, rank_of


def mixed(best: Layout, other: Layout) -> Layout:
    """`best`, with the roads of `other` wherever they serve the same landings for less."""
    for group in _groups(best, other):
        branches = {pad: own for pad, own in best.branches.items() if pad not in group}
        for pad, branch in (entry for entry in other.branches.items() if entry[0] in group):
            if replace(best.around(pad), branches=branches).fault(branch):
                break
            branches[pad] = branch
        if rank_of(branches) < best.rank:
            planned = [own for own in best.planned if own.landing not in group]
            planned += [own for own in other.planned if own.landing in group]
            best = replace(best, planned=planned, branches=branches, trials={}, reasons={})
    return best


def _groups(*layouts: Layout) -> Iterator[set[int]]:
    """The least sets of pads whose roads meet no other new road in any of the layouts."""
    group = {own.landing: {own.landing} for own in layouts[0].planned}
    for own in (own for layout in layouts for own in layout.as_built()):
        joined = group[own.landing] | group.get(own.after, set())
        group.update(dict.fromkeys(joined, joined))
    return (pads for pad, pads in sorted(group.items()) if pad == min(pads))
