"""Line lists: files with a row for each patient."""

from collections.abc import Hashable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from epilib.cases import dates, words
from epilib.cases.header import Header, likeliest_header
from epilib.cases.numerals import as_text, is_unknown, read_counts
from epilib.cases.patients import is_line_list, roles_of
from epilib.cases.request import Request, about
from epilib.cases.sheets import Sheet, distinct
from epilib.cases.sources import Files, open_sheets
from epilib.cases.tables import MEASURES, listed
from epilib.errors import mapping, unknown

_LONG_GAP = pd.Timedelta(days=300)  # between two patients, it is more likely a mistyped year
_MOST_PATIENTS = 10**8  # the delay of each is held in memory


def read_line_list(
    path: Files,
    *,
    date: str | None = None,
    where: Mapping[str, str | Sequence[str]] | None = None,
    count: str | None = None,
    dayfirst: bool | None = None,
    start: str | None = None,
    year: int | None = None,
    weeks: str | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
) -> pd.DataFrame:
    """Count the patients in a line list, a file with a row for each.

    Args:
        path: One file, in any form that ``read_cases`` takes.
        date: The heading of the dates to count by, or ``"onset"`` or ``"report"``. Unless told, it
            counts by onset if the file gives that, and otherwise by report.
        where: The rows to keep, as in ``{"status": "confirmed"}`` or with a list of values.
        count: The heading of a column that says how many patients each row stands for.
        dayfirst, start, year, weeks, sheet, encoding: As in ``read_cases``.

    Returns:
        A case table with a row for every day, week or month, and the running total in ``confirmed``
        (in ``deaths`` if the dates are of death). A warning says how many rows had no date.
        ``how_read`` gives the median delay to each other date, and ``attrs["delays"]`` how many
        patients had each delay. If there are dates of report, ``attrs["complete_to"]`` is the last
        date from which nine patients in ten have had time to be reported.

    Example:
        >>> file = b"id,onset,report\\n1,2021-05-13,2021-05-15\\n2,2021-05-15,2021-05-18"
        >>> cases = read_line_list(file)
        >>> cases.confirmed.to_list(), cases.attrs["delays"]
        ([1.0, 1.0, 2.0], {'report': {2: 1, 3: 1}})
    """
    request = Request(dayfirst=dayfirst, start=start, year=year, weeks=weeks)
    where = mapping("where", where)
    sheets = [one for file in open_sheets(path, sheet, encoding) for one in file]
    source, *others = list(filter(is_line_list, sheets)) or sheets
    if others:
        raise ValueError("Give one line list at a time: sheet= chooses a sheet of a workbook.")
    with about(source.name):
        header = likeliest_header(source)
        if not header.below:
            raise ValueError("It has headings, but no rows.")
        column = _date_column(header, date)
        rows = _patients(source, header, column, where, request)
        heading, days = header.headings[column], _dates(rows, header, column, request)
        people = _people(rows, header, count, request)
    if days.isna().all():
        raise ValueError(f"No row has a date under {heading!r}.")
    measure = "deaths" if words.has(heading, "deaths") else "confirmed"
    each = "one person" if count is None else f"as many people as {count!r} says"
    request.tell(measure.capitalize(), f"Each row is {each}, counted by {heading!r}.")
    _check_rows(rows, header, days, request)
    _check_all_ill(rows[days.notna()], header, request)
    new = people.groupby(days).sum()
    total = new.asfreq(_frequency(new.index), fill_value=0).cumsum().astype(float)
    cases = total.to_frame(measure).reindex(columns=list(MEASURES)).rename_axis("date")
    cases.attrs = _delays(rows, header, days, people, request)
    return request.finish(cases)


def _frequency(days: pd.DatetimeIndex) -> str:
    """Patients who are dated by the week or the month are counted by it."""
    if len(days) > 1 and days.is_month_end.all():
        return "ME"
    if len(days) > 2 and days.is_month_start.all():
        return "MS"
    return "7D" if len(days) > 3 and days.day_of_week.nunique() == 1 else "D"


def _column(header: Header, name: str) -> int:
    if not (found := words.find([name], header.headings)):
        raise unknown("column", name, filter(None, header.headings))
    return found[0]


def _is_date_of(event: str, heading: str) -> bool:
    return words.has(heading, event) and not words.has(heading, "ended", "deaths")


def _date_column(header: Header, name: str | None) -> int:
    """The column with this heading, or that of "onset" or of "report". With None, the best date."""
    row, dated = header.headings, roles_of(header)["date"]
    onset = [i for i in dated if _is_date_of("onset", row[i])]
    report = [i for i in dated if _is_date_of("report", row[i])]
    if name is None:
        weeks = [i for i in header.free() if words.time_unit(row[i]) == "week"]
        found = onset or report or dated or weeks
    else:
        found = words.find([name], row) or {"onset": onset, "report": report}.get(name, [])
        found = found or [_column(header, name)]
    if len(found) != 1:
        choices = header.names(found or header.free())
        raise ValueError(f"Name the dates to count by, with date=. The choices are {choices}.")
    return found[0]


def _patients(
    sheet: Sheet, header: Header, column: int, where: Mapping[str, Any], request: Request
) -> pd.DataFrame:
    """The rows that are not empty, headings or a total, and have the values in ``where``."""
    wanted = {_column(header, name): value for name, value in where.items()}
    labels = list({column, *roles_of(header)["date"], *wanted})
    others = [i for i in header.free() if i not in labels]
    rows = sheet.body(header.row, len(header.headings), labels, others)
    rows = rows[(rows.notna() & (rows != "")).any(axis=1)]
    rows = rows[(rows[column] != header.headings[column]) & ~rows[0].isin(["Total", "TOTAL"])]
    request.tell("File", f"{sheet.name} is a line list of {len(rows):,} rows.")
    if others:
        request.tell("Left", f"No date or choice of rows is taken from {header.names(others)}.")
    for i, value in wanted.items():
        which, texts = distinct(rows, [i])
        cells = [words.fold(text) for (text,) in texts]
        values = [*map(as_text, value if isinstance(value, list | tuple | set) else [value])]
        if absent := [one for one in values if words.fold(one) not in cells]:
            known = [text for (text,) in texts[:30]]
            raise unknown(f"value of {header.headings[i]!r}", absent[0], known)
        rows = rows[np.isin(cells, [*map(words.fold, values)])[which]]
        request.tell("Rows", f"The {len(rows):,} with {value!r} under {header.names([i])} count.")
    return rows


def _dates(rows: pd.DataFrame, header: Header, column: int, request: Request) -> pd.Series:
    """Each patient's date, or NaT."""
    heading, units = header.headings[column], list(map(words.time_unit, header.headings))
    in_pieces = units[column] == "week" and "year" in units
    pieces = {"week": column, "year": units.index("year")} if in_pieces else {"date": column}
    texts = dates.as_written(rows, pieces)
    others = {text for i in roles_of(header)["date"] for text in header.cells(i)}
    days = dates.read_dates(texts, heading, others, False, request)
    unread = texts[days.isna()].drop_duplicates().items()
    if odd := [f"{text[:40]!r} (row {row})" for row, text in unread if not is_unknown(text)]:
        request.warn(f"Under {heading!r}, these are not dates: {listed(odd, 5)}.")
    return days


def _people(rows: pd.DataFrame, header: Header, count: str | None, request: Request) -> pd.Series:
    """How many patients each row stands for."""
    if count is None:
        roles = roles_of(header)
        if found := roles["count"] or [i for i in roles["number"] if _is_weight(header, i)]:
            largest = max(found, key=lambda i: pd.to_numeric(rows[i], errors="coerce").sum())
            name = header.headings[largest]
            request.warn(f"Each row counts once. If {name!r} holds counts, pass count={name!r}.")
        return pd.Series(1, rows.index)
    cells = rows[_column(header, count)].to_frame(count)
    people = pd.Series(read_counts(cells, request)[:, 0], rows.index)
    if len(odd := people.index[~((people >= 0) & (people % 1 == 0))]):
        raise ValueError(f"Under {count!r}, these rows have no number of people: {listed(odd)}.")
    if people.sum() > _MOST_PATIENTS:
        raise ValueError(f"{count!r} adds up to over {_MOST_PATIENTS:,} people. Use read_cases.")
    return people.astype(int)


def _is_weight(header: Header, column: int) -> bool:
    """Whether a column such as "n" may count people. It might number the rows, or be in kilos."""
    heading, cells = header.headings[column], header.cells(column)
    if words.matches("weight", heading):
        return "1" in cells
    numbers_rows = cells == [str(row + 1) for row in range(len(cells))]
    return words.matches("people", heading) and not numbers_rows and set(cells) != {"1"}


def _delays(
    rows: pd.DataFrame, header: Header, days: pd.Series, people: pd.Series, request: Request
) -> dict[Hashable, Any]:
    """The ``delays`` from ``days`` to each other date, and the day they are ``complete_to``."""
    found: dict[Hashable, Any] = {"delays": {}}
    for i in (i for i in roles_of(header)["date"] if header.headings[i] != days.name):
        heading = header.headings[i]
        try:
            later = _dates(rows, header, i, request)
        except ValueError as error:
            request.warn(f"No delay is measured to {heading!r}. {error}")
            continue
        delays = (later - days).dropna().dt.days
        delays = delays.repeat(people[delays.index])
        if _is_date_of("report", heading) and later.count() > days.count():
            request.tell("Rows", f"With date={heading!r}, {later.count():,} rows would count.")
        if _is_date_of("report", heading) and delays.median() > 0:
            wait = pd.Timedelta(days=delays.quantile(0.9, "higher"))
            found.setdefault("complete_to", f"{later.max() - wait:%Y-%m-%d}")
        if len(delays):
            found["delays"][heading] = delays.value_counts().sort_index().to_dict()
            request.tell(
                "Delays",
                f"From {days.name!r} to {heading!r}, the median delay in days is "
                f"{delays.median():g}, among the {len(delays):,} patients with both.",
            )
    return found


def _check_all_ill(rows: pd.DataFrame, header: Header, request: Request) -> None:
    """An investigation may also list the people who turned out not to be cases."""
    for i in (i for i in header.free() if words.matches("whether_ill", header.headings[i])):
        kinds = [text for (text,) in distinct(rows, [i])[1] if text]
        well = [text for text in kinds if text == "0" or words.matches("not_ill", text)]
        if 0 < len(well) < len(kinds) < 10:
            ill = {header.headings[i]: [text for text in kinds if text not in well]}
            request.warn(
                f"Rows with {listed(map(repr, well))} under {header.names([i])} are counted too. "
                f"To leave them out, pass where={ill}."
            )


def _check_rows(rows: pd.DataFrame, header: Header, days: pd.Series, request: Request) -> None:
    if lost := days.isna().sum():
        request.warn(
            f"{lost:,} of {len(days):,} rows have no date under {days.name!r}, and are left out."
        )
    in_order = days.dropna().drop_duplicates().sort_values()
    for row in in_order.index[in_order.diff() > _LONG_GAP]:
        request.warn(f"No patient comes in the 300 days before row {row}. Is a year mistyped?")
    for i in roles_of(header)["identifier"]:
        if len(again := rows.index[rows[i].duplicated() & rows[i].notna()]):
            request.warn(f"These rows repeat an identifier, and count: {listed(again)}.")
