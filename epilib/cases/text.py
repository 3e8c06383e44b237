"""A text file as rows: its encoding, its separator and its quotation marks."""

import codecs
import csv
import io
import re
import warnings
from collections.abc import Iterable, Iterator
from itertools import islice

import pandas as pd

from epilib.cases import words

_USUAL_LETTERS = "áéíóúñçãõâêôàèüöäÁÉÍÓÚÑ’–"
_GAP = re.compile(" {2,}")


def _as_windows(error: UnicodeError) -> tuple[str, int]:
    """Bytes that are not UTF-8 are Windows-1252, whether they are the whole file or one edit."""
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error("epilib-windows", _as_windows)


def _encoding(start: bytes) -> str:
    """The encoding that a mark declares, or else the one that gives the most usual letters."""
    if start.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if start.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    if start.count(0) > len(start) / 3:
        return "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"
    if start.isascii() or not start.decode("utf-8", "ignore").isascii():
        return "utf-8-sig"
    return max(
        ("utf-8-sig", "mac_roman", "cp850"),
        key=lambda name: sum(map(start.decode(name, "epilib-windows").count, _USUAL_LETTERS)),
    )


def _separator(lines: list[str]) -> str:
    """The separator that brings out the most headings, or else splits the most lines."""

    def merit(separator: str) -> tuple[int, int]:
        rows = [line.split(separator, 100) for line in lines if separator in line]
        known = [sum(map(words.is_heading, row)) for row in rows if max(map(len, row)) < 200]
        most = max(known, default=0)
        return most if most > 1 and len(rows) > 1 else 0, len(rows)

    best = max("\t;,|", key=merit)
    if (
        best == "\t"
        and lines[1:]
        and best not in lines[0]
        and len({len(line.split()) for line in lines}) == 1
    ):
        return " "  # the headings have spaces between them, and the rows tabs
    unsplit = sum(best not in line and " " in line.strip() for line in lines)
    return " " if merit(best)[0] == 0 and unsplit > merit(best)[1] else best


class TextTable:
    """A text file, which can be read row by row or, if it is regular, all at once."""

    def __init__(self, content: bytes, encoding: str | None) -> None:
        self.content, self.encoding = content, encoding or _encoding(content[:1_000_000])
        try:
            self.separator = _separator(list(islice(self._lines(), 100)))
        except LookupError:
            raise ValueError(f"Unknown encoding {encoding!r}. Try 'utf-8' or 'cp1252'.") from None

    def _lines(self) -> io.TextIOWrapper:
        return io.TextIOWrapper(io.BytesIO(self.content), self.encoding, "epilib-windows")

    def rows(self) -> Iterator[list[str]]:
        """Every row, from the first."""
        lines: Iterable[str] = self._lines()
        delimiter = self.separator
        if delimiter == " ":
            lines = [line.expandtabs().strip().lstrip("# ") for line in lines]
            # In columns that are lined up, one space may be inside a name such as "New cases".
            widths = {len(_GAP.split(line)) for line in lines[:100] if line}
            ragged = len({len(line.split()) for line in lines[:100] if line}) > 1
            if ragged and len(widths) == 1 and widths != {1}:
                lines, delimiter = [_GAP.sub("\t", line) for line in lines], "\t"
        reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
        number, width, lines_read = 1, 2, 0
        try:
            for row in reader:
                width = max(width, len(row))
                if reader.line_num > lines_read + 1:  # a stray quote puts whole rows in one cell
                    inside = [line for cell in row for line in cell.splitlines()[1:]]
                    if any(line.count(delimiter) >= width - 1 for line in inside):
                        raise csv.Error
                yield row
                number, lines_read = number + 1, reader.line_num
        except csv.Error:
            message = f"Row {number} runs on into the next. Is there a stray quotation mark?"
            raise ValueError(message) from None

    def at_once(
        self, skip: int, width: int, labels: list[int], counts: list[int]
    ) -> pd.DataFrame | None:
        """The rows after the first ``skip``, or None unless each is one line that fits."""
        plain = self.encoding == "utf-8-sig" and self.content.isascii()  # then decoding is spared
        unused = set(range(width)) - {*labels, *counts}
        try:
            with warnings.catch_warnings(action="ignore", category=pd.errors.DtypeWarning):
                frame = pd.read_csv(
                    io.BytesIO(self.content) if plain else self._lines(),
                    sep=self.separator,
                    skiprows=skip,
                    names=range(width),
                    dtype=dict.fromkeys(unused, "S1") | dict.fromkeys(labels, "category"),
                    decimal="\x01",  # none, so that 1.234 stays text until its meaning is decided
                    keep_default_na=False,  # NA is Namibia
                    na_values={i: [""] for i in counts},
                    skipinitialspace=True,
                    skip_blank_lines=False,
                )
        except (pd.errors.ParserError, OverflowError):
            return None
        lines = self.content.count(b"\n") + (b"\n" not in self.content[-2:])
        return frame.set_axis(range(skip + 1, lines + 1)) if skip + len(frame) == lines else None
