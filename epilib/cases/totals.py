"""Turn each series into a running total, and put them together as a case table."""

import numpy as np
import pandas as pd

from epilib.cases.cumulative import ENOUGH, which_are_cumulative
from epilib.cases.request import Request
from epilib.cases.series import Counts, holes
from epilib.cases.tables import MEASURES, listed


def case_table(found: dict[str, Counts], both_kinds: bool, request: Request) -> pd.DataFrame:
    """The case table. ``both_kinds`` says that the file has new and cumulative columns."""
    for one in found.values():
        if one.table.empty:
            request.warn(f"The column {one.heading!r} has no counts.")
    if not (found := {name: one for name, one in found.items() if one.table.size}):
        problem = "The file has no counts for these dates and this region."
        raise ValueError(" ".join([problem, *request.doubts]))
    counted = [_over_the_years(one, request) for one in found.values() if one.measure != "active"]
    kinds = which_are_cumulative(counted, both_kinds, request)
    if both_kinds and any(kinds[one.measure] and holes(one.table).any().any() for one in counted):
        request.warn("Some places miss dates. To add up the new counts, pass cumulative=False.")
    columns = {
        one.measure: _total(one, request) if kinds[one.measure] else _accumulated(one, request)
        for one in counted
    }
    if "active" in found:
        request.tell("Active", f"{found['active'].heading!r} is read as people ill on each date.")
        columns["active"] = _total(found["active"], request)
    table = pd.concat(columns, axis=1, sort=True).reindex(columns=list(MEASURES)).astype(float)
    for name in (name for name, cumulative in kinds.items() if cumulative):
        # Publishers write 0 once they stop counting. A first case or two may truly be withdrawn.
        if (stopped := (table[name] == 0) & (table[name].cummax() > 2)).any():
            table.loc[stopped, [name, "active"]] = np.nan
            days = listed(table.index[stopped], 3)
            request.warn(f"The total of {name} drops to 0 on {days}, which is read as unknown.")
    if "active" not in found:
        table["active"] = table.confirmed - table.recovered - table.deaths
    elif "confirmed" not in found:
        table["confirmed"] = table.active + table.recovered + table.deaths
    return table.loc[table.first_valid_index() : table.last_valid_index()].rename_axis("date")


def _over_the_years(counts: Counts, request: Request) -> Counts:
    """A total that restarts each January, with the earlier years added. Any other is unchanged."""
    name, table = counts.measure, counts.table
    if counts.said is False or counts.custom is not None or request.kind_of(name) is not None:
        return counts
    sums = table.sum(axis=1)
    for days in (0, -3, 3):  # a week, dated by its end or its start, is in the year of its middle
        years = (table.index + pd.Timedelta(days=days)).year
        whole = sums.set_axis(years)[sums.to_numpy() > 0]
        steps = whole.groupby(level=0).diff()
        rises, falls, new_year = (steps > 0).sum(), (steps < 0).sum(), steps.isna()
        # It must stay down for a second report, or it may be a slip of the pen.
        restarts = new_year & (whole < whole.shift() / 2) & ~(whole.shift(-1) >= whole.shift())
        elsewhere = (whole < whole.shift() / 2) & ~new_year
        rising = rises >= (3 if counts.said else ENOUGH) and falls <= rises / 10
        if rising and restarts.sum() >= max(new_year.sum() // 2, 1) and not elsewhere.any():
            request.warn(
                f"{counts.heading!r} restarts each year, so the earlier years are added to it. To "
                f"keep it as it is, pass cumulative={ ({name: True}) }."
            )
            earlier = table.groupby(years).last().fillna(0).cumsum().shift(fill_value=0)
            return counts._replace(table=table + earlier.loc[years].to_numpy(), said=True)
    return counts


def _total(counts: Counts, request: Request) -> pd.Series:
    """Add up the parts. A part counts nothing until its first report; a later hole is unknown."""
    blank = holes(counts.table)
    if len(days := blank.index[blank.any(axis=1)]):
        request.warn(
            f"The sum of {counts.measure} is unknown on {listed(days, 5)}, for want of "
            f"{listed(map(repr, blank.columns[blank.any()]), 5)}."
        )
    return counts.table.sum(axis=1, min_count=1).mask(counts.table.index.isin(days))


def _accumulated(counts: Counts, request: Request) -> pd.Series:
    name, new = counts.measure, counts.table.sum(axis=1, min_count=1)
    if (blank := new.isna() & new.ffill().notna() & new.bfill().notna()).any():
        days = listed(new.index[blank])
        request.warn(f"New {name} are blank on {days}. Later totals leave out those counts.")
    return new.cumsum()
