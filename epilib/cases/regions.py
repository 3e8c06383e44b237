"""Choose the rows of the region that was asked for."""

from collections import Counter
from dataclasses import replace
from difflib import SequenceMatcher
from itertools import product

from epilib.cases import words
from epilib.cases.header import Header
from epilib.cases.request import RegionNotFound, Request
from epilib.cases.sheets import Labels
from epilib.cases.tables import listed
from epilib.cases.words import fold, is_total

_OLD_ENCODINGS = ("cp1252", "mac_roman", "cp850", "cp1250", "cp1251")


def choose(
    found: dict[int, Labels], header: Header, request: Request
) -> tuple[str, dict[int, Labels]]:
    """The region's name, and those of the labels ``found`` that are its parts."""
    region, depth = tuple(map(fold, request.region)), len(header.places + header.groups)
    folded = {i: tuple(map(fold, labels)) for i, labels in found.items()}
    name, chosen = "", list(found)
    if region[:1] == ("all",) and region[1:] and not any("all" in one for one in folded.values()):
        return choose(found, header, replace(request, region=request.region[1:]))
    if header.places and not region:
        names = {one[0]: found[i][0] for i, one in folded.items()}
        if len(names) > 1:
            names = {key: name for key, name in names.items() if not is_total(key)} or names
        if header.wide and (unit := words.time_unit(header.headings[header.places[0]])):
            year = found[chosen[0]][0] if unit == "year" else header.headings[max(header.counts)]
            choice = f"region={year!r}" if unit == "year" else f"columns={ ({'confirmed': year}) }"
            raise ValueError(
                "It has time both down the side and across the top. Read one year at a time, as "
                f"in {choice}, year={year}."
            )
        if len(names) > 1:
            raise ValueError(
                f"It holds {len(names):,} regions under {header.names(header.places[:1])}: "
                f"{listed(map(repr, names.values()), 8)}. Choose one, as in "
                f"region={next(filter(None, names.values()))!r}, or add them up with region='all'."
            )
        name, chosen = next(iter(names.values())), [i for i in found if folded[i][0] in names]
    elif region and region != ("all",):
        matching = [i for i, labels in folded.items() if Counter(region) <= Counter(labels)]
        if not matching and header.places:
            raise _not_found(found, header, request)
        if matching:
            name, chosen = request.region[0], _largest(matching, found, header, request)
    spelling: dict[Labels, Labels] = {}  # "Cuba" and "CUBA" are one part
    return name, {i: spelling.setdefault(folded[i][:depth], found[i][:depth]) for i in chosen}


def _largest(
    matching: list[int], found: dict[int, Labels], header: Header, request: Request
) -> list[int]:
    """The country of Georgia comes before the state, and Ontario must be in one country only."""
    places = {i: [fold(name) for name in found[i]] for i in matching}
    level_of = {i: max(places[i].index(fold(name)) for name in request.region) for i in matching}
    level = min(level_of.values())
    matching = [i for i in matching if level_of[i] == level]
    homes = {tuple(places[i][: level + 1]): found[i][: level + 1] for i in matching}
    if level < len(header.places) and len(homes) > 1:
        heading = header.headings[header.places[level]]
        options = (f"region={tuple(filter(None, home[::-1]))}" for home in homes.values())
        raise ValueError(
            f"Several places are called {request.region[0]!r}. Choose one: {listed(options, 6)}. "
            f"If it is one place that holds the others, pass columns={ ({'region': heading}) }."
        )
    return matching


def _not_found(found: dict[int, Labels], header: Header, request: Request) -> RegionNotFound:
    depth = len(header.places + header.groups)
    names = {fold(name): name for labels in found.values() for name in labels[:depth] if name}
    asked = next((name for name in request.region if fold(name) not in names), None)
    if asked is None:
        return RegionNotFound(f"No row is in all of {request.region}.")
    if not names:
        return RegionNotFound("Its column of regions is empty. Leave out region= to read it all.")
    for encoding, taken_for in product(_OLD_ENCODINGS, repeat=2):
        garbled = asked.encode(encoding, "replace").decode(taken_for, "replace")
        if fold(garbled) in names and "?" not in garbled:
            return RegionNotFound(
                f"It has {names[fold(garbled)]!r} for {asked!r}, because its encoding was "
                f"misjudged. Pass encoding={encoding!r}."
            )
    wanted = fold(asked)

    def likeness(name: str) -> float:
        shared = len({word for word in wanted.split() if len(word) > 3} & set(name.split()))
        initials = name in ("".join(word[0] for word in wanted.split()), wanted[:2])
        return shared + initials + SequenceMatcher(None, wanted, name).ratio()

    nearest = [repr(names[name]) for name in sorted(names, key=likeness, reverse=True)[:3]]
    return RegionNotFound(f"Unknown region {asked!r}. The nearest names are {listed(nearest)}.")
