"""Dates as people write them. The order of day and month is decided once, for the whole column."""

import calendar
import re
from collections.abc import Collection, Mapping
from contextlib import suppress
from datetime import date
from functools import lru_cache
from itertools import pairwise

import numpy as np
import pandas as pd

from epilib.cases import periods
from epilib.cases.numerals import is_unknown
from epilib.cases.request import Request
from epilib.cases.sheets import distinct
from epilib.cases.words import MONTHS, PATTERNS, is_total, plain, time_unit

_MONTHS = {
    name[:length]: month
    for month, names in enumerate(MONTHS, 1)
    for name in names.split()
    for length in (3, 4, None)
    if name[:length] != "jui"  # juin or juillet
}
_IGNORED = PATTERNS["in_a_date"]
_CLOCK = re.compile(r"(t|,? +)\d\d?:\d\d.*")


@lru_cache(maxsize=16384)
def _read(text: str, order: str, year: int | None = None) -> date | None:
    """One calendar date, or None. ``order`` is used only where the text leaves it open."""
    text = _CLOCK.sub("", plain(text))
    if re.fullmatch(r"(19|20)\d{6}", text):
        text = f"{text[:4]}-{text[4:6]}-{text[6:]}"
    if order == "my":  # 202004 and 2020M04
        text = re.sub(r"^(\d{4})m?(\d\d)$", r"\1-\2", text)
    text = re.sub(r"^(\d{4})[- ]?q([1-4])$", lambda one: f"{one[1]}-{3 * int(one[2])}", text)
    tokens = [word for word in re.findall(r"\d+|[^\W\d]+", text) if not _IGNORED.fullmatch(word)]
    numbers = [token for token in tokens if token.isdecimal()]
    names = [token for token in tokens if not token.isdecimal()]
    if names[:1] == ["mar"] and len(tokens) == 4:  # martes
        names = names[1:]
    if len(names) > 1 or (names and names[0] not in _MONTHS):
        return None
    if numbers and len(numbers[0]) == 4:
        order = "ymd"
    if names:
        order = order.replace("m", "")
    if len(numbers) == len(order) - 1:
        order = order.replace("d" if any(len(number) == 4 for number in numbers) else "y", "")
    if len(numbers) != len(order):
        return None
    parts = dict(zip(order, numbers, strict=True))
    written = parts.get("y", str(year))
    if not written.isdecimal() or len(written) not in (2, 4):
        return None
    year = int(written) + (0 if len(written) == 4 else 2000 if int(written) < 69 else 1900)
    with suppress(ValueError, OverflowError):
        month = _MONTHS[names[0]] if names else int(parts["m"])
        day = int(parts["d"]) if "d" in parts else calendar.monthrange(year, month)[1]
        return date(year, month, day) if year in periods.YEARS else None
    return None


def is_date(text: str) -> bool:
    """Whether some reading makes ``text`` a calendar date, and it is not merely a number."""
    if text.isdecimal() or len(text) > 60 or re.fullmatch(r"[-+]?\d*[.,]?\d*(e[-+]\d+)?", text):
        return False
    return bool(_read(text, "dmy", 2000) or _read(text, "mdy", 2000) or periods.year_and_week(text))


def is_month(text: str) -> bool:
    """Whether ``text`` is the name of a month, and no more."""
    return plain(text).rstrip(".") in _MONTHS


def as_written(body: pd.DataFrame, pieces: Mapping[str, int]) -> pd.Series:
    """Each row's date as text, from one column or from several, such as year and week."""
    which, found = distinct(body, list(pieces.values()))
    texts = pd.Categorical([_joined(dict(zip(pieces, one, strict=True))) for one in found])
    return pd.Series(texts[which], body.index)


def _joined(pieces: Mapping[str, str]) -> str:
    """One date from its pieces, where year, month, week or day have a column each."""
    cells = list(pieces.values())
    if len(cells) < 2:
        return "".join(cells)
    whole = [cell for cell in cells if is_date(cell) or is_total(cell)]
    if whole or not any(cells):
        return (whole or cells)[0]
    pieces = {unit: plain(cell).removesuffix(".0") for unit, cell in pieces.items()}
    if "week" in pieces and periods.year_and_week(pieces["week"], "week"):
        return pieces["week"]
    if "year" in pieces and "week" in pieces:
        return f"{pieces['year']}-W{re.sub(r'^[^0-9]*', '', pieces['week'])}"
    if "year" in pieces and "biweek" in pieces:
        return periods.end_of_biweek(pieces["year"], pieces["biweek"])
    if "year" in pieces and "quarter" in pieces:
        return f"{pieces['year']}-Q{pieces['quarter'].strip('qt')}"
    if "month" not in pieces:
        raise ValueError(f"The cells {cells} make no date. Name a year with its week or month.")
    month = pieces["month"]
    if month.isdecimal() and 1 <= int(month) <= 12:
        month = MONTHS[int(month) - 1][:3]
    return f"{pieces.get('day', '')} {month} {pieces.get('year', '')}".strip()


def read_dates(
    texts: pd.Series, heading: str, others: Collection[str], daily: bool, request: Request
) -> pd.Series:
    """The date that each of ``texts`` stands for, or NaT.

    The dates of ``others``, the rest of the file, may show whether the day comes first; so does
    knowing that the publisher reports ``daily``.
    """
    cells = {text: row for row, text in texts.drop_duplicates().items() if not is_unknown(text)}
    found = periods.read_periods(list(cells), heading, request)
    months = {text: day for text in cells if (day := _read(text, "my"))}
    if time_unit(heading) == "month" or (_month_by_month(months) and not request.year):
        found |= months
    if rest := {text: row for text, row in cells.items() if text not in found}:
        order = "m" if all(map(is_month, cells)) else _order(rest, others, daily, request)
        found |= _with_years(rest, order, request)
    _check_swapped(cells, found)
    days = np.array([found.get(text) for text in texts.cat.categories], "datetime64[us]")
    return pd.Series(days[texts.cat.codes], texts.index, name=heading)


def _month_by_month(months: Mapping[str, date]) -> bool:
    """Whether Jan-10 is a month of 2010, as it is when Feb-10 and Mar-10 follow."""
    named = sorted(day for text, day in months.items() if text[0].isalpha())
    return len(named) > 2 and all((later - day).days <= 31 for day, later in pairwise(named))


def _check_swapped(cells: Mapping[str, int], found: Mapping[str, date]) -> None:
    """A spreadsheet that expects the month first takes 11/03 for November, and leaves 13/03."""
    stored = {text: day for text, day in found.items() if re.match(r"\d{4}-|\d{5}$", text)}
    left = [day for text, day in found.items() if text not in stored]
    if not (
        stored and left and max(d.day for d in stored.values()) <= 12 < min(d.day for d in left)
    ):
        return
    swapped = [date(day.year, day.day, day.month) for day in stored.values()] + left
    if (max(swapped) - min(swapped)) * 1.5 < max(found.values()) - min(found.values()):
        text = next(text for text, day in stored.items() if day.day != day.month)
        raise ValueError(
            f"Row {cells[text]}: a spreadsheet seems to have swapped day and month in {text!r}, "
            "and in the other dates up to the 12th. Type them again, as in 2020-03-11."
        )


def _order(cells: Mapping[str, int], others: Collection[str], daily: bool, request: Request) -> str:
    """Whether the day or the month comes first: "dmy" or "mdy"."""
    if request.dayfirst is not None:
        return "dmy" if request.dayfirst else "mdy"
    read = {
        order: {text: day for text in cells if (day := _read(text, order, 2000))}
        for order in ("dmy", "mdy", "ymd")
    }
    span = {order: max(days.values()) - min(days.values()) for order, days in read.items() if days}
    if len(read["ymd"]) == len(cells) > 2 and all(
        span["ymd"] * 20 < span[order] for order in span if order != "ymd"
    ):
        raise ValueError(
            f"Dates such as {next(iter(cells))!r} seem to start with the year. Write it with four "
            "digits, or pass dayfirst=True or dayfirst=False if it comes last."
        )
    if read["dmy"] == read["mdy"]:
        return "dmy"
    day_first = [text for text in read["dmy"] if text not in read["mdy"]]
    month_first = [text for text in read["mdy"] if text not in read["dmy"]]
    if day_first and month_first:
        one, other = day_first[0], month_first[0]
        raise ValueError(
            f"Row {cells[one]} has the day first ({one!r}) but row {cells[other]} has the month "
            f"first ({other!r}). Correct the one that is wrong."
        )
    if day_first or month_first:
        return "dmy" if day_first else "mdy"
    readings = {(bool(_read(text, "dmy", 2000)), bool(_read(text, "mdy", 2000))) for text in others}
    if ((True, False) in readings) != ((False, True) in readings):
        return "dmy" if (True, False) in readings else "mdy"
    if daily and span["dmy"] != span["mdy"]:
        return min("dmy", "mdy", key=span.__getitem__)
    text = next(text for text in read["dmy"] if read["dmy"][text] != read["mdy"][text])
    raise ValueError(
        f"Row {cells[text]}: the date {text!r} could be {read['dmy'][text]:%d %B} or "
        f"{read['mdy'][text]:%d %B}, and no other date tells which. Pass dayfirst=True if the day "
        "comes first, or dayfirst=False if the month does."
    )


def _with_years(cells: Mapping[str, int], order: str, request: Request) -> dict[str, date]:
    """Read the dates. Those with no year begin in ``year``, and may run past New Year."""
    found = {text: day for text in cells if (day := _read(text, order))}
    bare = {text: day for text in cells if text not in found and (day := _read(text, order, 2000))}
    if not bare:
        return found
    if request.year is None:
        text = next(iter(bare))
        raise ValueError(
            f"Row {cells[text]}: the date {text!r} has no year. Give the year in which the "
            "series begins, as in year=2020."
        )
    turns = [0]
    for before, after in pairwise(bare.values()):
        turns.append(turns[-1] - round((after - before).days / 366))
    for text, turn in zip(bare, turns, strict=True):
        if day := _read(text, order, request.year + turn - min(turns)):
            found[text] = day
    return found
