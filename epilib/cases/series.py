"""One column or kind of row of a file, before it is added up."""

from typing import NamedTuple

import numpy as np
import pandas as pd


class Counts(NamedTuple):
    """One series from one sheet: a row for each date, a column for each part of the region."""

    source: str
    heading: str  # the source again, if each column is headed by a date
    name: str  # what chooses it in columns=
    table: pd.DataFrame
    measure: str
    said: bool | None  # whether the heading says that it is cumulative
    sure: bool  # whether the heading leaves no doubt of the measure
    custom: bool | None  # whether this publisher's counts are cumulative


def holes(table: pd.DataFrame) -> pd.DataFrame:
    """Where a part that has reported before is blank, on the dates when some other is not."""
    known = table.notna()
    begun = known.iloc[:1].all(axis=None) or np.logical_or.accumulate(known.to_numpy())
    return (begun & ~known)[known.any(axis=1)]
