"""A sheet of either layout, long or wide, as series of counts by date."""

import re
from collections.abc import Mapping

import numpy as np
import pandas as pd

from epilib.cases import dates, regions, sums, words
from epilib.cases.header import Header
from epilib.cases.numerals import as_text, is_number, is_unknown, read_counts
from epilib.cases.request import Request
from epilib.cases.series import Counts
from epilib.cases.sheets import Labels, Sheet, distinct
from epilib.cases.tables import listed
from epilib.cases.words import Meaning, fold


def read_series(sheet: Sheet, header: Header, request: Request) -> tuple[str, list[Counts]]:
    """The name of the region, and its series."""
    rows, labels, cells = _read_rows(sheet, header)
    found = _labels_of_reports(rows, cells, labels, header, request)
    region, part_of = regions.choose(found, header, request)
    kind_of = {i: found[i][-1] if header.indicator else "" for i in part_of}
    kinds = _meanings(list(dict.fromkeys(kind_of.values())), header, request)
    rows = rows[np.array([kind_of.get(i) in kinds for i in range(len(labels))])[rows.label]]
    if not header.wide:
        rows = rows[~rows.time.isin(_notes(rows, cells, request))]
    days = _days(rows, header, request)
    _check_slipped(rows, sheet, header)
    values = read_counts(cells.reindex(rows.index), request)
    del cells  # they may be large

    parts = {part: at for at, part in enumerate(dict.fromkeys(part_of.values()))}
    part = rows.label.map({i: parts[one] for i, one in part_of.items()}).to_numpy(int)
    unnamed = [at for one, at in parts.items() if len(parts) > 1 and not one[-1]]
    series = []
    for kind, meaning in kinds.items():
        own = (rows.label.map(kind_of) == kind).to_numpy() if kind else slice(None)
        if header.wide:
            tables = [_turned_round(days, part[own], values[own], unnamed, request)]
        else:
            tables = _by_date(days[own], part[own], values[own], unnamed, request)
        for i, table in zip(header.counts, tables, strict=False):  # a wide table is one series
            heading = kind if header.wide else f"{kind} {header.headings[i]}".strip()
            measure, said, sure = meaning or header.counts[i]
            said = words.says_cumulative(heading) if kind else said
            by_row = kind and (header.wide or len(tables) == 1 or not sure)
            names = heading or sheet.name, kind if by_row else header.headings[i]
            series.append(Counts(sheet.name, *names, table, measure, said, sure, header.custom))
    return region, sums.without_totals(series, list(parts), header, request)


def _read_rows(sheet: Sheet, header: Header) -> tuple[pd.DataFrame, list[Labels], pd.DataFrame]:
    """Each row's "time" and "label", the list that the label points into, and the counts."""
    counts, keys = list(header.counts), [*header.labels(), *header.times.values()]
    body = sheet.body(header.row, len(header.headings), keys, counts)
    if _merged(header):
        places = body[header.places + header.codes].astype(object)
        body[places.columns] = places.where(places != "").ffill()
    which, labels = distinct(body, header.labels())
    rows = body.filter(["slipped"]).assign(label=which, time=dates.as_written(body, header.times))
    return rows, labels, body[counts].set_axis([header.headings[i] for i in counts], axis=1)


def _merged(header: Header) -> bool:
    """Whether merged cells name each place once, above its other rows."""
    if not header.places or (header.wide and not header.indicator):
        return False
    cells = zip(header.cells(header.places[0]), header.below, strict=True)
    names = [name for name, (_, row) in cells if sum(map(bool, row)) > 1]
    given = [name for name in names if name]
    return 0 < len(set(given)) == len(given) < len(names) and bool(names[0])


def _labels_of_reports(
    rows: pd.DataFrame, cells: pd.DataFrame, labels: list[Labels], header: Header, request: Request
) -> dict[int, Labels]:
    """The labels of the rows with a date and a count. Notes must not pass for regions."""
    written = rows.time.cat.categories
    times = [one for one in written if re.search(r"\d", one) or dates.is_month(one)]
    reports = rows.label[cells.notna().any(axis=1) if header.wide else rows.time.isin(times)]
    named = np.array([any(one[: len(header.places)]) for one in labels], bool)[reports]
    if named.any() and not named.all():
        if len(lost := cells.loc[reports.index[~named]].dropna(how="all")):
            request.warn(f"These rows name no region, and are left out: {listed(lost.index)}.")
        reports = reports[named]
    own = {header.headings[i] for i in header.places + header.indicator}  # where they are repeated
    found = {i: labels[i] for i in reports.unique() if not (own and own <= set(labels[i]))}
    if not found:
        raise ValueError("It has headings, but no rows with a date and a count.")
    return found


def _meanings(kinds: list[str], header: Header, request: Request) -> Mapping[str, Meaning | None]:
    """What each kind of row counts, where a column tells rows of cases from rows of deaths."""
    if not header.indicator:
        return {"": None}
    meanings = {kinds[j]: one for j, one in request.meanings(kinds, strict=False).items()}
    if not meanings:
        raise ValueError("None of this region's rows counts cases, recoveries or deaths.")
    if left := [repr(kind) for kind in kinds if kind not in meanings]:
        request.tell("Left", f"These rows are not used: {listed(left)}.")
    return meanings


def _notes(rows: pd.DataFrame, cells: pd.DataFrame, request: Request) -> list[str]:
    """What stands in place of a date in the rows to skip: notes, totals and repeated headings."""
    odd = [text for text in rows.time.unique() if not (dates.is_date(text) or is_number(text))]
    odd = [text for text in odd if not dates.is_month(text)]
    notes = list(filter(words.is_total, odd))
    for text in (text for text in odd if not words.is_total(text)):
        own = cells.loc[rows.index[rows.time == text]].dropna(how="all").map(as_text)
        for number, *row in own.itertuples():
            if words.time_unit(text) and list(map(fold, row)) != list(map(fold, cells.columns)):
                raise ValueError(
                    f"Row {number} begins another table, with other headings. "
                    "Give each table a sheet or a file of its own."
                )
        counted = [number for number, *row in own.itertuples() if any(map(is_number, row))]
        if not counted:
            notes.append(text)
        elif is_unknown(text) and (text or counted[0] == cells.loc[rows.index].last_valid_index()):
            request.warn(f"These rows have no date, and are left out: {listed(own.index)}.")
            notes.append(text)
    return notes


def _days(rows: pd.DataFrame, header: Header, request: Request) -> pd.DatetimeIndex:
    """The date of each row of a long table, or of each column of a wide one."""
    texts, times = rows.time, list(header.times.values())
    if header.wide:
        request.tell("Dates", "They run across the top.")
        top = [header.headings[i] for i in header.counts]
        texts = pd.Series(top, [header.row] * len(top), dtype="category")
        heading = next((one for one in header.headings[:3] if words.time_unit(one) == "week"), "")
    else:
        request.tell("Dates", f"They are read from {header.names(times)}.")
        heading = header.headings[times[-1]] if len(times) == 1 or "week" in header.times else ""
    firsts = texts.drop_duplicates()
    days = dates.read_dates(firsts, heading, texts.cat.categories, bool(header.publisher), request)
    _check_sequence(firsts, days, request)
    by_code = days.set_axis(firsts.cat.codes).reindex(range(len(texts.cat.categories)))
    return pd.DatetimeIndex(by_code.to_numpy()[texts.cat.codes], name="date")


def _check_sequence(texts: pd.Series, days: pd.Series, request: Request) -> None:
    """Every row of counts needs a date, and one that is near its neighbours."""
    if len(undated := texts[days.isna()]):
        raise ValueError(f"Row {undated.index[0]}: {undated.iloc[0]!r} is not a date.")
    around, away = (days.shift() - days.shift(-1)).dt.days, days.diff(-1).dt.days
    for row, text in texts[(around.abs() <= 14) & (away.abs() > 300)].items():
        request.warn(f"Row {row}: {text!r} is far from the dates around it. Is its year mistyped?")


def _check_slipped(rows: pd.DataFrame, sheet: Sheet, header: Header) -> None:
    if "slipped" in rows and len(lines := rows.slipped.dropna()):
        raise ValueError(
            f"Row {lines.index[0]} has {lines.iloc[0].count(sheet.separator) + 1} cells under "
            f"{len(header.headings)} headings: {lines.iloc[0][:80]!r}. Put quotation marks "
            f"round a number or a name that contains {sheet.separator!r}."
        )


def _turned_round(
    days: pd.DatetimeIndex,
    parts: np.ndarray,
    values: np.ndarray,
    unnamed: list[int],
    request: Request,
) -> pd.DataFrame:
    """A wide table as one of dates by parts. If either repeats, it is made long first."""
    if days.is_unique and pd.Index(parts).is_unique:
        return pd.DataFrame(values.T, days, parts, copy=False).sort_index()
    long = values.T.reshape(-1, 1)
    return _by_date(days.repeat(len(parts)), np.tile(parts, len(days)), long, unnamed, request)[0]


def _by_date(
    days: pd.DatetimeIndex,
    parts: np.ndarray,
    values: np.ndarray,
    unnamed: list[int],
    request: Request,
) -> list[pd.DataFrame]:
    """For each column of a long table's ``values``, a table of dates by parts."""
    day, index = pd.factorize(days, sort=True)
    cell = parts * len(index) + day  # the position in a table with a row for each part
    if np.bincount(cell).max(initial=0) > 1:  # several rows give the same date and part
        groups = pd.DataFrame(values).groupby([parts, day])
        if request.duplicates is None:
            for j in range(values.shape[1]):
                rows = groups[j].agg(["size", "min", "max", "sum"])
                _check_duplicates(rows, index, unnamed, request)
        how = request.duplicates or "last"
        settled = groups.sum(min_count=1) if how == "sum" else groups.agg(how)
        cell, values = np.unique(cell), settled.to_numpy()
    tables = np.full((values.shape[1], parts.max(initial=0) + 1, len(index)), np.nan)
    for table, column in zip(tables, values.T, strict=True):
        table.put(cell, column)
    return [pd.DataFrame(table.T, index, copy=False) for table in tables]


def _check_duplicates(
    rows: pd.DataFrame, index: pd.DatetimeIndex, unnamed: list[int], request: Request
) -> None:
    differ = rows["min"] < rows["max"]
    # Part by part, since two places with one name may be the only ones to clash.
    clashing = (rows["size"] * differ).groupby(level=0).sum()
    with_cases = (rows["size"] * (rows["max"] > 0)).groupby(level=0).sum()
    if len(parts := clashing.index[clashing > np.maximum(2, with_cases * 2 / 3)]):
        if (2 * rows["max"] == rows["sum"])[differ].all():
            advice = "One is always the sum of the others, so remove either it or them."
        elif (rows["min"] > 0.9 * rows["max"])[differ].all():
            advice = "They look like revisions: pass duplicates='first' or duplicates='last'."
        elif parts.isin(unnamed).any():
            advice = (
                "It has no name, so one may be a total. If the first is, pass duplicates='first'."
            )
        else:
            advice = "If they count different people, add them up with duplicates='sum'."
        raise ValueError(
            f"Most dates have several rows for one place, with different counts. {advice} If a "
            "column tells them apart, name it under 'region' in columns=, and choose with region=. "
            "If each row is a patient, use read_line_list."
        )
    if (repeated := rows["size"] > 1).any():
        days = listed(index[rows.index[repeated].unique(level=1)])
        outcome = "The last row of each is used." if differ.any() else "Each is counted once."
        request.warn(
            f"Duplicate dates: {days}. {outcome} Pass duplicates='last' to confirm that. If they "
            "are of different places, name the column of those under 'region' in columns=."
        )
