"""Which of a file's series stands for each measure: confirmed, recovered, deaths and active."""

import numpy as np
import pandas as pd

from epilib.cases import words
from epilib.cases.cumulative import shape_of
from epilib.cases.header import Header
from epilib.cases.request import Request
from epilib.cases.series import Counts
from epilib.cases.subtotals import NO_COINCIDENCE
from epilib.cases.sums import repeated_columns
from epilib.cases.tables import MEASURES, listed, time_step
from epilib.cases.words import Meaning, fold


def name_counts(header: Header, clues: list[str], alone: bool, request: Request) -> None:
    """Where headings do not say what is counted, go by ``clues``, such as the file's name."""
    clue = next(filter(words.measure_in, clues), "")
    measure = words.measure_in(clue) or "confirmed"
    unsaid = [header.headings[i] for i, one in header.counts.items() if not one.measure]
    # Under a date or under the region's own name, the numbers are surely counts of something.
    sure = header.wide or bool(words.find(request.region[:1], unsaid))
    said = None if header.wide and header.publisher else words.says_cumulative(clue)
    for i, meaning in header.counts.items():
        if not meaning.measure:
            header.counts[i] = Meaning(measure, said, sure)
        elif not meaning.sure and words.is_bare(header.headings[i]):  # "Total", in "deaths.csv"
            header.counts[i] = meaning._replace(measure=measure)
    if sure and not header.indicator and not clue:
        advice = "Name what each file counts, as in read_cases({'confirmed': a, 'deaths': b})."
        if not alone:
            raise ValueError(f"Neither its name nor its headings say what it counts. {advice}")
        request.warn(f"Nothing says what the file counts, so it is read as confirmed. {advice}")


def best(options: list[Counts], request: Request) -> Counts:
    """The one to use of a sheet's series for a measure: a running total, if there is one."""
    options = [one for one in options if not one.table.empty] or options[:1]
    measure = options[0].measure
    # Where rows say what is counted, the columns listed for one measure serve for each of them.
    lists = [{*map(fold, request.named(each))} for each in MEASURES]
    if options[1:] and (request.named(measure)[1:] or {fold(one.name) for one in options} in lists):
        return _added(options, request)
    options, wanted = _without_flag(options, request), request.kind_of(measure)
    options = [one for one in options if one.table.any().any()] or options  # 0s: not yet in use
    if wanted is None and any(one.said is False for one in options):
        options = [  # beside "New cases", a plain "Cases" is the total
            one._replace(said=True) if one.said is None and not shape_of(one.table).erratic else one
            for one in options
        ]
    options = [one for one in options if not words.matches("maybe_rate", one.name)] or options
    order = {None: (True, False, None), True: (True, None, False), False: (False, None, True)}
    kind = min((one.said for one in options), key=order[wanted].index)
    first, *rivals = [one for one in options if one.said is kind]
    if not all(one.table.equals(first.table) for one in rivals):
        raise _which_column([first, *rivals])
    if not first.sure:
        request.warn(
            f"The column {first.heading!r} is read as {measure}. Confirm that with "
            f"columns={ ({measure: first.name}) }, or put None to leave it out. If it is "
            "people ill on each date, name it under 'active'."
        )
    _check_against_numbers(first, [one for one in options if one.said is False], request)
    return first


def _check_against_numbers(chosen: Counts, new: list[Counts], request: Request) -> None:
    """A week's count must come once a week, and a total must grow by the ``new`` counts."""
    table = chosen.table
    if chosen.said is not True and words.matches("weekly", chosen.heading):
        reports = table[table.sum(axis=1) > 0]
        if len(reports) > 7 and time_step(reports) == 1:
            request.warn(
                f"{chosen.heading!r} is given daily. If each is the sum of the last week, every "
                "case is counted many times: keep one row a week, or read a column of daily counts."
            )
    elif chosen.said and len(new) == 1:
        days = table.index.intersection(table.index + pd.Timedelta(days=1))  # after a report
        steps, counts = table.diff().loc[days].align(new[0].table, join="inner")
        growth, added = steps[counts.notna()].sum().sum(), counts[steps.notna()].sum().sum()
        if max(growth, added) > 2 * abs(min(growth, added)) + NO_COINCIDENCE:
            request.warn(
                f"{chosen.heading!r} is read, and grows by {growth:,.0f}, but {new[0].heading!r} "
                f"adds up to {added:,.0f}. To read that instead, pass "
                f"cumulative={ ({chosen.measure: False}) }."
            )


def _which_column(rivals: list[Counts]) -> ValueError:
    measure, headings = rivals[0].measure, [one.name for one in rivals]
    sizes = np.array([one.table.sum().sum() for one in rivals])
    overlap = sizes.min() > 0.9 * sizes.max() or (len(sizes) > 2 and sizes.sum() == 2 * sizes.max())
    add = f" If they count different people, add them with columns={ ({measure: headings}) }."
    return ValueError(
        f"{rivals[0].source}: Several columns could be {measure}: {listed(map(repr, headings))}. "
        f"Choose one, as in columns={ ({measure: headings[0]}) }, or name a place in its heading "
        "with region=." + ("" if overlap or any(one.sure for one in rivals) else add)
    )


def _without_flag(options: list[Counts], request: Request) -> list[Counts]:
    """A column headed "new" may only mark the rows that are new, with codes such as -9, 0 and 1."""
    for flag in (one for one in options if one.said is False and len(options) > 1):
        others = [one for one in options if one is not flag]
        beside_counts = any(shape_of(one.table).erratic for one in others)
        if flag.table.sum().sum() < 0 or (beside_counts and flag.table.max().max() <= 1):
            request.warn(
                f"The column {flag.heading!r} seems to hold codes, and is left out. If it holds "
                f"counts, pass columns={ ({flag.measure: flag.name}) }."
            )
            return others
    return options


def _added(options: list[Counts], request: Request) -> Counts:
    """Several columns as one count, of which each is a part."""
    sums = pd.DataFrame({one.heading: one.table.sum(axis=1, min_count=1) for one in options})
    if request.duplicates != "sum" and sums.shape[1] > 2 and (again := repeated_columns(sums)):
        options = [one for one in options if one.heading not in again]
        request.warn(
            f"These columns count the same people as {listed(repr(o.heading) for o in options)}, "
            f"and are left out: {listed(map(repr, again))}."
        )
    heading, kinds = " + ".join(one.heading for one in options), {one.said for one in options}
    if kinds >= {True, False}:
        raise ValueError(f"{heading!r} would add new counts to running totals.")
    table = pd.concat([one.table.add_suffix(one.heading) for one in options], axis=1, sort=True)
    return options[0]._replace(heading=heading, table=table, said=next(iter(kinds - {None}), None))


def join(pieces: list[Counts], request: Request) -> Counts:
    """One series from several files or sheets, which may cover different dates."""
    first, *rest = [piece for piece in pieces if not piece.table.empty] or pieces[:1]
    for piece in rest:
        ours, theirs = first.table.align(piece.table, join="inner", axis=0)
        if (ours.sum(axis=1) != theirs.sum(axis=1)).any() or piece.said != first.said:
            raise ValueError(
                f"{first.source} and {piece.source} give different {first.measure}. "
                "Read one of them: sheet= chooses a sheet of a workbook."
            )
        if not len(theirs):
            request.warn(f"{piece.source} is read as the same series as {first.source}.")
        both = [first.table, piece.table.drop(theirs.index)]
        if first.table.shape[1] == piece.table.shape[1] == 1:
            both[1] = both[1].set_axis(first.table.columns, axis=1)
        first = first._replace(table=pd.concat(both).sort_index())
    return first


def tell_left(header: Header, found: dict[str, Counts], has_cases: bool, request: Request) -> None:
    """Say which columns were not used, and warn if one of them may hold a missing measure."""
    used = [part for one in found.values() for part in one.heading.split(" + ")]
    rivals = [] if header.wide or header.indicator else list(header.counts)
    if left := [i for i in sorted(header.free() + rivals) if header.headings[i] not in ("", *used)]:
        request.tell("Left", f"These columns are not used: {header.names(left)}.")
    for heading in (header.headings[i] for i in header.numbers()):
        measure = None if words.meaning(heading) else words.measure_begun(heading)
        if measure and measure not in {"confirmed", "active", *found, *request.columns}:
            request.warn(
                f"The column {heading!r} is left out. If it is a running total, pass "
                f"columns={ ({measure: heading}) } and cumulative={ ({measure: True}) }; if new "
                "counts, put False."
            )
    if has_cases or "confirmed" in request.columns or header.wide:
        return
    # "Positive tests" may be cases after all, since a rate is seldom whole.
    whole = [i for i in header.free() if "".join(header.cells(i)).isdecimal()]
    unread = [i for i in whole if words.has(header.headings[i], "confirmed")] + header.numbers()
    if unread := [i for i in dict.fromkeys(unread) if not words.meaning(header.headings[i])]:
        first = header.headings[unread[0]]
        advice = f"If one counts cases, name it as in columns={ ({'confirmed': first}) }."
        if unread[1:] and not words.has(first, "confirmed"):  # the first is no likelier than any
            advice = "If one counts cases, name it under 'confirmed' in columns=."
        request.warn(
            f"No column is read as confirmed, and {header.names(unread)} went unused. {advice}"
        )
