"""Which rows are the sums of others, so that no total is ever added to its own parts."""

import numpy as np
import pandas as pd

from epilib.cases import words
from epilib.cases.header import Header
from epilib.cases.request import Request
from epilib.cases.series import Counts, holes
from epilib.cases.sheets import Labels
from epilib.cases.subtotals import NO_COINCIDENCE, TOO_FEW, counted_again, near_half
from epilib.cases.tables import listed
from epilib.cases.words import fold, is_total

_TOLERANCE = 0.02  # a published total may include a few cases whose place or age is unknown
_MOST_UNKNOWN = 0.2  # or as many as this; but so may a real place hold just over half the cases
_SELDOM = 0.1  # a share of the dates
_ENOUGH_DATES = 10  # on which every part has a count, for the other dates to be set aside
_OR_ADD = "If they count different people, add them up with duplicates='sum'."


def without_totals(
    series: list[Counts], parts: list[Labels], header: Header, request: Request
) -> list[Counts]:
    """The series with only the parts to add up, by name. Until now, they were by position."""
    counts = pd.concat([one.table for one in series], ignore_index=True)
    kept, levels = list(counts.columns), list(enumerate(header.places + header.groups))
    for level, column in levels:
        if words.matches("level", header.headings[column]):  # each level counts everybody again
            fullest = _by_name(counts[kept], [parts[i][level] for i in kept]).sum().idxmax()
            kept = [i for i in kept if parts[i][level] == fullest]
            request.tell("Rows", f"Only the level {fullest!r} is read.")
    for level, column in reversed(levels):  # the smallest places first
        families: dict[Labels, list[int]] = {}  # such as the cantons of each province
        for i in kept:
            families.setdefault(parts[i][:level], []).append(i)
        kept = []
        for above, members in families.items():
            names = {parts[i][level] for i in members}
            if len(names) > 1:
                family = _by_name(counts[members], [parts[i][level] for i in members])
                _check_split(family, column, header, request)
                names = set(_to_add(family, above, header, request))
            kept += [i for i in members if parts[i][level] in names]
    called = {i: ", ".join(filter(None, parts[i])) for i in sorted(kept)}
    if labels := header.names(header.places + header.groups):
        shown = listed(map(repr, called.values()), 5)
        read = f"These {len(kept):,} are added: {shown}." if kept[1:] else f"Only {shown} is read."
        request.tell("Rows", f"They are told apart by {labels}. {read}")
    tables = [one.table.filter(list(called)).dropna(axis=1, how="all") for one in series]
    for one, table in zip(series, tables, strict=True):
        if 0 < table.shape[1] < len(kept) / 2 and not header.indicator:
            given = listed((repr(called[i]) for i in table), 5)
            request.warn(f"Most places leave {one.heading!r} blank. Its sum is only of {given}.")
    return [
        one._replace(table=table.rename(columns=called))
        for one, table in zip(series, tables, strict=True)
    ]


def repeated_columns(columns: pd.DataFrame) -> list[str]:
    """Of columns that are to be added, those that count the same people as the others."""
    largest = columns.sum().idxmax()
    both = _beside(columns[largest], columns.drop(columns=largest))
    if both.own.sum() >= TOO_FEW and _is_sum(both, hinted=False):
        return [name for name in columns if name != largest]
    return counted_again(columns)


def _by_name(counts: pd.DataFrame, names: list[str]) -> pd.DataFrame:
    """A column of counts for each name."""
    family = counts.set_axis(names, axis=1)
    if family.columns.is_unique:
        return family
    return family.T.groupby(level=0, sort=False).sum(min_count=1).T


def _copies(one: pd.Series, other: pd.Series) -> bool:
    """Whether two rows mostly give the same counts, as two sources of one series do."""
    return one[one == other].sum() >= max(one[other >= 0].sum() / 2, NO_COINCIDENCE)


def _check_split(family: pd.DataFrame, column: int, header: Header, request: Request) -> None:
    """Rows that differ in neither place, sex nor age may be other sources, or other diseases."""
    heading = header.headings[column]
    if column in header.groups and words.place_rank(heading) is None and not request.duplicates:
        names = list(family.sum().sort_values(ascending=False, kind="stable").index)
        region = (*(name for name in request.region if name != "all"), next(filter(None, names)))
        copies = _copies(family[names[0]], family[names[1]])
        advice = "They look like copies, so duplicates='last' will also do." if copies else _OR_ADD
        raise ValueError(
            f"Its rows differ in {heading!r}: {listed(map(repr, names), 8)}. Choose one, as in "
            f"region={region}. {advice}"
        )


def _to_add(family: pd.DataFrame, above: Labels, header: Header, request: Request) -> list[str]:
    """The one member of a family that is the total of the others, or else all that are not totals.

    The numbers decide. A name only says which to test, and settles what the numbers leave open.
    """
    jhu = header.publisher == "JHU"  # its row with no province is the mainland, and no total
    called_total = [name for name in family if is_total(name) or not (name or jhu)]
    if header.publisher == "SPF" and "0" in family:  # its code for both sexes, or all ages
        called_total.append("0")
    places = [name for name in family if name not in called_total]
    if not above and (twice := words.overlapping(places)):
        places = [name for name in places if name not in twice]
        if not called_total:
            request.warn(f"These rows overlap others, and are left out: {listed(twice)}.")
    members = family if len(places) == family.shape[1] else family[places]  # a copy may be large
    suspect = family[called_total].sum().idxmax() if called_total else _highest(members)
    subtotals = counted_again(members)
    places = [name for name in places if name not in subtotals]
    others = [name for name in places if name != suspect]
    if not others or (jhu and not suspect):
        return [suspect, *others]
    if subtotals:
        again = listed(map(repr, subtotals))
        request.tell("Rows", f"These count the same people as others, and are left out: {again}.")

    parts, place = family[others], (*above, suspect)
    both = _beside(family[suspect], parts)
    own, rest, label = both.own.sum(), both.rest.sum(), ", ".join(filter(None, place))
    hinted = bool(called_total) or fold(suspect) in map(fold, above)
    if _is_sum(both, hinted):
        said = f"The rows of {label!r} are the sum of {len(others):,} others, so are not added."
        if hinted or (own >= NO_COINCIDENCE and rest % own == 0):
            request.tell("Rows", said)
        else:
            request.warn(said)
        misses_dates = family[suspect].count() < parts.notna().any(axis=1).sum()
        return others if misses_dates and both.own.equals(both.rest) else [suspect]
    if len(called_total) == 1 and own >= (both.second.sum() if suspect else rest):
        request.warn(
            f"The rows of {label!r} are read as the total of {len(others):,} others, which are "
            f"left out, though they hold {own / max(rest, 1):.0%} as many."
        )
        return [suspect]

    added = places + [name for name in called_total if "total" not in fold(name)]
    if suspect in added and not (called_total or jhu) and request.duplicates != "sum":
        _doubt_largest(both, place, parts, request)
        if not subtotals and (half := near_half(members)):
            request.warn(
                f"The rows of {listed(map(repr, half), 5)} add up to nearly the same as the "
                "rest, and are added to them. If they count the same people, remove them."
            )
    if suspect in added and (called_total or (hinted and own > rest)):
        request.warn(f"The rows of {label!r} are not the sum of the others, and are added to them.")
    return added


def _beside(own: pd.Series, others: pd.DataFrame) -> pd.DataFrame:
    """A row's ``own`` counts, beside the ``rest`` together and the ``second`` largest alone."""
    rest, second = others.sum(axis=1, min_count=1), others[others.sum().idxmax()]
    both = pd.DataFrame({"own": own, "rest": rest, "second": second})
    return both[own.notna() & rest.notna()]


def _highest(family: pd.DataFrame) -> str:
    """The member that could be the total. One with gaps need not have the most cases."""
    size = family.sum()
    highest = family.eq(family.max(axis=1), axis=0).sum() >= (1 - _SELDOM) * family.count()
    likely = size[highest & (size >= NO_COINCIDENCE)]
    return (likely if len(likely) else size).idxmax()


def _is_sum(both: pd.DataFrame, hinted: bool) -> bool:
    """Whether a row's own counts equal the rest together. A name that ``hinted`` so is evidence."""
    own, rest, second = both.own, both.rest, both.second.fillna(0)
    # Where regions and their districts are listed together, the rest add up to it twice or more.
    times = np.clip(round(rest.sum() / max(own.sum(), 1)), 1, 3)
    miss = own - rest / times
    if own.empty or miss.abs().sum() > _TOLERANCE * own.sum():
        return False
    # Running totals can be close by chance, but then their steps from date to date are not.
    in_step = miss.diff().abs().sum() <= _TOLERANCE * np.abs(np.diff(own, prepend=0)).sum()
    in_proportion = np.allclose(second * own.sum(), own * second.sum(), rtol=_TOLERANCE)
    has_parts = 0 < second.sum() < (1 - _TOLERANCE) * own.sum()
    return hinted or (in_step and has_parts and (times == 1 or not in_proportion))


def _doubt_largest(
    both: pd.DataFrame, place: Labels, others: pd.DataFrame, request: Request
) -> None:
    """A row near the sum of the rest may be their total, or a place with half of the cases."""
    alone, count = f"region={tuple(filter(None, place))}", others.shape[1]
    if count > 1 and both.own.sum() >= NO_COINCIDENCE and both.rest.equals(both.own * count):
        request.warn(
            f"All {count + 1} have the same counts. If each repeats the total, read one alone "
            f"with {alone}. They are added; duplicates='sum' confirms that."
        )
    if both.own.sum() < both.rest.sum() / 2:
        return
    whole = ~holes(others).any(axis=1).reindex(both.index)  # the dates on which none is missing
    both = both.loc[whole if whole.sum() >= _ENOUGH_DATES else both.second.notna(), ["own", "rest"]]
    own, rest = both.own, both.rest
    if own.sum() < TOO_FEW or (count == 1 and not _copies(own, rest)):
        return
    miss = (own - rest).abs().sum() / own.sum()
    near = miss <= _MOST_UNKNOWN or own[own == rest].nunique() >= max(own.nunique() / 5, 10)
    # A total is seldom below its parts, and nor is what it adds from one date to the next.
    above = (own < rest).mean() <= _SELDOM
    new = both.diff() if (own.diff() < 0).mean() <= _SELDOM else both
    adds_more = (new.own < new.rest).sum() < _SELDOM * (new.own > new.rest).sum()
    doubt = (
        f"The rows of {place[-1]!r} are near the sum of the others. If they are their total, "
        f"read them alone with {alone}."
    )
    many = own.sum() >= NO_COINCIDENCE
    if many and count > 1 and ((near and adds_more) or (above and miss <= _MOST_UNKNOWN / 2)):
        raise ValueError(f"{doubt} {_OR_ADD}")
    if (near and (many or above)) or (many and adds_more and miss <= 2 * _MOST_UNKNOWN):
        request.warn(f"{doubt} They are added to the others; duplicates='sum' confirms that.")
