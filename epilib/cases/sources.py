"""Whatever ``read_cases`` is given, as sheets."""

import codecs
import io
import os
import re
import zipfile
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import IO, Any, TypeAlias

import pandas as pd

from epilib.cases.request import about
from epilib.cases.sheets import Sheet
from epilib.cases.text import TextTable
from epilib.cases.words import fold
from epilib.errors import unknown

File: TypeAlias = (
    str | os.PathLike | bytes | memoryview | IO[bytes] | IO[str] | pd.DataFrame | pd.Series
)
Files: TypeAlias = File | Sequence[File | Mapping[str, object]] | Mapping[str, object]

SIZE_LIMIT = 500_000_000
_NOT_TABLES = (b"\xd0\xcf\x11\xe0", b"\x1f\x8b", b"%PDF", b"\x89PNG", b"\xff\xd8")
_WRONG_FORMAT = (
    "It is neither a table in text nor a sound .xlsx workbook. Unpack it if it is an archive, or "
    "open it in a spreadsheet and save it as .xlsx or .csv, without a password."
)


def first_rows(path_or_paths: Files, rows: int = 6) -> pd.DataFrame:
    """The top left corner of a file, as text, to look at before it is read.

    Args:
        path_or_paths: As in ``read_cases``. Of several files or sheets, the first is shown.
        rows: How many rows, leaving out empty ones.

    Returns:
        Their first eight cells, by row number.

    Example:
        >>> first_rows(b"Fecha;Casos\\n13/03/2020;3").loc[2].to_list()
        ['13/03/2020', '3']
    """
    head = dict(open_sheets(path_or_paths, None, None)[0][0].head[:rows])
    return pd.DataFrame(list(head.values()), list(head)).iloc[:, :8].fillna("")


def open_sheets(given: Files, tab: str | None, encoding: str | None) -> list[list[Sheet]]:
    """The sheets of each file."""
    files = []
    for name, source in _named(given):
        with about(name):
            files.append(_sheets(name, source, tab, encoding))
    if not files:
        raise ValueError("No file was given. If you use an upload button, choose a file first.")
    return files


def _named(given: Any) -> list[tuple[str, Any]]:
    """Each file, with the name to call it by."""
    if isinstance(given, Mapping) and "content" in given:  # from an upload button
        details = given.get("metadata", given)  # ipywidgets 7 keeps the name there
        return [(str(details.get("name", "the upload")), given["content"])]
    if isinstance(given, Mapping):
        return [(str(name), one) for name, files in given.items() for _, one in _named(files)]
    if isinstance(given, list | tuple | Iterator) and not hasattr(given, "read"):
        return [pair for source in given for pair in _named(source)]
    if isinstance(given, pd.DataFrame | pd.Series):
        return [("the DataFrame", pd.DataFrame(given))]
    path = given if isinstance(given, str | os.PathLike) else getattr(given, "name", None)
    return [(Path(path).name if isinstance(path, str | os.PathLike) else "the file", given)]


def _sheets(name: str, source: Any, tab: str | None, encoding: str | None) -> list[Sheet]:
    if isinstance(source, pd.DataFrame):
        if any(source.index.names) or not pd.api.types.is_integer_dtype(source.index):
            source = source.copy().reset_index(allow_duplicates=True)
        return [Sheet(name, source)]
    if isinstance(source, io.TextIOWrapper) and source.seekable():
        # Python may have opened it in the wrong encoding: believe only one that is not a default.
        if codecs.lookup(source.encoding).name not in ("utf-8", "utf-8-sig", "cp1252", "ascii"):
            encoding = encoding or source.encoding
        source = source.buffer
    content = _content(source)
    _check_size("It", len(content))
    if content.startswith(b"PK\x03\x04"):
        return _workbook(name, io.BytesIO(content), tab)
    if content.startswith(_NOT_TABLES):
        raise ValueError(_WRONG_FORMAT)
    if re.match(rb'\s*(\[\s*)?\{\s*"', content):
        raise ValueError(
            "It is JSON, which is neither a table in text nor a workbook. Read it with "
            "pandas.read_json, and pass the DataFrame."
        )
    if re.match(rb"version \S+git-lfs", content):
        raise ValueError("It is only a Git LFS pointer. Download the file that it points to.")
    return [Sheet(name, TextTable(content, encoding))]


def _content(source: Any) -> bytes:
    if isinstance(source, str) and ("://" in source or "\n" in source):
        raise ValueError(
            "Expected the path of a file. Download a web address first; wrap text in io.StringIO."
        )
    if isinstance(source, str | os.PathLike):
        path = Path(source).expanduser()
        if path.is_dir():
            raise ValueError("It is a folder. Give a file, or a list of files.")
        with path.open("rb") as file:
            return _content(file)
    if isinstance(source, io.IOBase) and source.seekable():
        _check_size("It", source.seek(0, os.SEEK_END))
        source.seek(0)
        source = source.read()
    content = source.read(SIZE_LIMIT + 1) if hasattr(source, "read") else source
    if not isinstance(content, str | bytes | bytearray | memoryview):
        raise TypeError(
            "Expected a path, an open file, a DataFrame or an upload button's value, "
            f"not {type(source).__name__}."
        )
    return content.encode("utf-8") if isinstance(content, str) else bytes(content)


def _check_size(name: str, size: int) -> None:
    if size > SIZE_LIMIT:
        raise ValueError(
            f"{name} holds {size / 1e6:,.0f} MB, and the limit is {SIZE_LIMIT / 1e6:,.0f} MB. "
            "Keep only the rows of your region, and read those."
        )


def _workbook(name: str, file: IO[bytes], tab: str | None) -> list[Sheet]:
    import openpyxl  # slow to import, and most files are text

    try:
        _check_size("Unpacked, it", sum(part.file_size for part in zipfile.ZipFile(file).filelist))
        book = openpyxl.load_workbook(file, read_only=True, data_only=True)
    except (zipfile.BadZipFile, KeyError, OSError, SyntaxError):
        raise ValueError(_WRONG_FORMAT) from None
    pages = [page for page in book.worksheets if page.sheet_state == "visible"]
    if tab is not None:
        pages = [page for page in book.worksheets if fold(page.title) == fold(str(tab))]
    if not pages:
        raise unknown("sheet", tab, book.sheetnames)
    for page in pages:
        page.reset_dimensions()  # some programs record a wrong size, which would hide rows
    return [Sheet(f"{name}, sheet {page.title!r}", page, page.title) for page in pages]
