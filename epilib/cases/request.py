"""What the caller of ``read_cases`` asked for, and what they must be told."""

import re
import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from datetime import date

import pandas as pd

from epilib.cases import words
from epilib.cases.checks import CaseWarning, summaries
from epilib.cases.tables import MEASURES, TOTALS, time_step
from epilib.cases.words import Meaning, find, fold
from epilib.errors import unknown, whole


@dataclass
class Request:
    """The arguments of ``read_cases``, with the ``account`` of the reading and its ``doubts``."""

    region: tuple[str, ...] = ()
    columns: Mapping[str, str | Sequence[str] | None] = field(default_factory=dict)
    cumulative: bool | Mapping[str, bool] | None = None
    dayfirst: bool | None = None
    decimal: str | None = None
    duplicates: str | None = None
    start: str | date | None = None
    year: int | None = None
    weeks: str | None = None
    account: dict[str, list[str]] = field(default_factory=dict)
    doubts: list[str] = field(default_factory=list)

    def __post_init__(self) -> None:
        if not all(isinstance(name, str) and name.strip() for name in self.region):
            raise ValueError(f"region must be a name, such as 'Cuba', not {self.region[-1]!r}.")
        if not isinstance(self.columns, Mapping):
            raise ValueError("columns must be a dictionary, such as {'confirmed': 'Positives'}.")
        for role in self.columns:
            if role not in ("date", "region", *MEASURES):
                raise unknown("key of columns", role, ("date", "region", *MEASURES))
        kinds = self.cumulative
        for measure, kind in kinds.items() if isinstance(kinds, Mapping) else [("deaths", kinds)]:
            if measure not in TOTALS:
                raise unknown("key of cumulative", measure, TOTALS)
            _one_of("cumulative", kind, (True, False))
        _one_of("dayfirst", self.dayfirst, (True, False))
        _one_of("decimal", self.decimal, (".", ","))
        _one_of("duplicates", self.duplicates, ("first", "last", "sum"))
        _one_of("weeks", self.weeks, ("iso", "us"))
        if self.year is not None:
            self.year = whole("year", self.year, 1500, 2200)
        try:
            self.first_date = self.start and date.fromisoformat(str(self.start)[:10])
        except ValueError:
            message = f"start must be a date such as '2020-03-11', not {self.start!r}."
            raise ValueError(message) from None

    def named(self, role: str) -> list[str]:
        """The headings that the caller gave for a role."""
        names = self.columns.get(role)
        if isinstance(names, list | tuple):
            return [str(name) for name in names]
        return [] if names is None else [str(names)]

    def kind_of(self, measure: str) -> bool | None:
        """Whether the caller said that a measure is cumulative."""
        kinds = self.cumulative
        return kinds.get(measure) if isinstance(kinds, Mapping) else kinds

    def meanings(self, headings: list[str], strict: bool = True) -> dict[int, Meaning]:
        """What each heading counts, by position: as the caller said, or else as it says itself.

        If ``strict``, no other heading stands in for one that the caller named.
        """
        found = self._in_region(headings)
        for measure in MEASURES:
            named = find(self.named(measure), headings)
            if named or (measure in self.columns and strict):
                found = {i: one for i, one in found.items() if one.measure != measure}
            found |= {i: Meaning(measure, words.says_cumulative(headings[i]), True) for i in named}
        sure = {one.measure for one in found.values() if one.sure}  # "Cases" beats "Imported cases"
        return {i: one for i, one in sorted(found.items()) if one.sure or one.measure not in sure}

    def _in_region(self, headings: list[str]) -> dict[int, Meaning]:
        """What each heading says of the region. In Guinea, "Cases_Guinea" are simply cases."""
        letters = fold("".join(self.region[:1])).replace(" ", "")
        name = re.compile(rf"\b{' ?'.join(letters)}\b")
        own, plain = {}, {}
        for i, text in enumerate(map(words.spaced, headings)):
            if name.search(text) and (one := words.meaning(name.sub("", text))):
                own[i] = one
            elif one := words.meaning(text):
                plain[i] = one
        in_rows = any(words.place_rank(one) in range(words.SMALLEST_PLACE + 1) for one in headings)
        if in_rows or words.is_total("".join(self.region[:1])):  # it is in a heading by chance
            return own | plain
        # Plain "Cases" beside "Cases_Guinea" are everybody's, and then so are the plain "Deaths".
        kinds = {(one.measure, one.cumulative is False) for one in own.values()}
        if kinds & {(one.measure, one.cumulative is False) for one in plain.values() if one.sure}:
            return own
        taken = {one.measure for one in own.values() if one.sure}
        return own | {i: one for i, one in plain.items() if one.measure not in taken}

    def tell(self, topic: str, sentence: str) -> None:
        """Add to the account of how the file was read."""
        self.account.setdefault(topic, []).append(sentence)

    def warn(self, sentence: str) -> None:
        """Note a doubt, which becomes a warning if the file can be read."""
        self.doubts.append(sentence)

    def finish(self, cases: pd.DataFrame) -> pd.DataFrame:
        """Attach the account to the table, and warn of the doubts and of the table's faults."""
        first, last = cases.index[[0, -1]]
        self.tell("Dates", f"There are {len(cases):,} rows, {first.date()} to {last.date()}.")
        self.tell("Dates", f"The time step, in days, is {time_step(cases)}.")
        for sentence in dict.fromkeys([*self.doubts, *summaries(cases)]):
            warnings.warn(sentence, CaseWarning, stacklevel=3)
        topics = self.account | ({"Doubts": self.doubts} if self.doubts else {})
        cases.attrs["reading"] = {
            topic: " ".join(dict.fromkeys(sentences)) for topic, sentences in topics.items()
        }
        return cases


def _one_of(name: str, value: object, choices: tuple[object, ...]) -> None:
    if value is not None and value not in choices:
        raise ValueError(f"{name} must be {' or '.join(map(repr, choices))}, not {value!r}.")


class RegionNotFound(ValueError):
    """The region is not in this sheet, though it may be in another."""


@contextmanager
def about(name: str) -> Iterator[None]:
    """Begin an error's message with the name of the file that it is about."""
    try:
        yield
    except ValueError as error:
        kind = RegionNotFound if isinstance(error, RegionNotFound) else ValueError
        raise kind(f"{name}: {error}") from None
