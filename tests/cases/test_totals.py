"""The numbers check each guess: which rows are totals, and which columns are."""

import ast
import re
import warnings

import numpy as np
import pandas as pd
import pytest

from epilib import read_cases
from epilib.cases import CaseWarning, how_read

PARTS = {"North": (50, 10, 31), "South": (30, 20, 7), "East": (10, 4, 9)}
SUM = (90, 34, 47)


def table(heading, rows, before=""):
    lines = [
        f"{before}{name},2020-03-{13 + day},{count}"
        for name, counts in rows.items()
        for day, count in enumerate(counts)
    ]
    return [f"{heading},date,new cases", *lines]


def advice(read, lines, argument, **options):
    """Each value that the error offers for an argument."""
    with pytest.raises(ValueError) as caught:
        read(*lines, **options)
    offers = re.findall(rf"{argument}=(\{{.*?\}}|\(.*?\)|'.*?')", str(caught.value))
    return [ast.literal_eval(offer) for offer in offers]


@pytest.mark.parametrize("heading", ["state", "age group", "hospital"])
@pytest.mark.parametrize("name", ["Nacional", "Ruritania", "00+", "TOTAL"])
def test_the_sum_of_the_others_is_their_total_whatever_its_name(read, heading, name):
    cases = read(*table(heading, PARTS | {name: SUM}), region="all")
    assert cases.confirmed.iloc[-1] == 171
    assert f"{name!r} are the sum of 3 others" in how_read(cases)["Rows"]


def test_a_total_across_the_top_with_codes_before_the_names(read):
    rows = ["01,NORTE,5,1", "02,SUR,3,2", "03,ESTE,1,0", "04,OESTE,1,1", "000,Nacional,10,4"]
    lines = ["cve_ent,nombre,13-03-2020,14-03-2020", *rows]
    file = {"casos-diarios.csv": "\n".join(lines).encode()}
    totals = [read_cases(file, name).confirmed.iloc[-1] for name in ("all", "Nacional", "02")]
    assert totals == [14, 14, 5]


@pytest.mark.parametrize("name", ["Heredia", ""])
def test_a_namesake_of_its_province_is_a_total_only_if_it_adds_up(read, warned_of, name):
    whole = table("provincia,canton", PARTS | {name: SUM}, "Heredia,")
    assert read(*whole, region="Heredia").confirmed.iloc[-1] == 171
    part = table("provincia,canton", PARTS | {name: (1, 2, 3)}, "Heredia,")
    if name:
        assert read(*part, region="Heredia").confirmed.iloc[-1] == 177
        assert read(*part, region=("Heredia", "Heredia")).confirmed.iloc[-1] == 6
    else:
        assert warned_of(*part, region="Heredia")[0].confirmed.iloc[-1] == 177


@pytest.mark.parametrize(
    ("row", "total", "warning"),
    [
        ({"Total": (99, 40, 50)}, 189, "though they hold 111% as many"),
        ({"National": (1, 2, 3)}, 177, "are added to them"),
        ({"Ruritania": (91, 34, 47)}, 172, "the sum of 3 others"),
    ],
)
def test_a_warning_where_name_and_numbers_disagree(warned_of, row, total, warning):
    cases, said = warned_of(*table("state", PARTS | row), region="all")
    assert (cases.confirmed.iloc[-1], warning in said) == (total, True)


def test_places_that_are_alike_or_in_proportion_are_added(read, warned_of):
    cases, said = warned_of(*table("state", {"A": SUM, "B": SUM}), region="all")
    assert (cases.confirmed.iloc[-1], "near the sum of the others" in said) == (2 * 171, True)
    scaled = {f"Land {k}": [k * n for n in SUM] for k in range(1, 6)}
    assert read(*table("state", scaled), region="all").confirmed.iloc[-1] == 15 * 171


def test_levels_are_not_added_to_each_other(read):
    halves = {"Upper": (80, 30, 38), "Lower": (10, 4, 9)}
    mixed = table("area", PARTS | halves | {"Ruritania": SUM})
    assert read(*mixed, region="all").confirmed.iloc[-1] == 171
    marked = table("areaType,areaName", PARTS, "district,") + table("", halves, "region,")[1:]
    assert read(*marked, region="all").confirmed.iloc[-1] == 171


def test_an_unknown_split_is_chosen_or_added_but_never_with_its_total(read):
    lines = table("country,strain", PARTS | {"Any": SUM}, "Cuba,")
    (region,), (how,) = advice(read, lines, "region"), advice(read, lines, "duplicates")
    assert read(*lines, region=region).confirmed.iloc[-1] == 171
    assert read(*lines, region=("Cuba", "North")).confirmed.iloc[-1] == 91
    assert read(*lines, duplicates=how).confirmed.iloc[-1] == 171


@pytest.mark.parametrize(
    ("counts", "offered", "totals"),
    [((1, 2, 3), [], []), ((100, 101), ["first", "last"], [300, 303]), ((1, 5), ["sum"], [18])],
)
def test_repeated_dates_are_offered_no_double_count(read, counts, offered, totals):
    lines = ["date,new cases", *(f"2020-03-{day},{n}" for day in (13, 14, 15) for n in counts)]
    assert advice(read, lines, "duplicates") == offered
    assert [read(*lines, duplicates=how).confirmed.iloc[-1] for how in offered] == totals


def weekly(heading, counts):
    return [f"week,{heading}", *(f"2001-W{week:02},{n}" for week, n in enumerate(counts, 1))]


def test_columns_are_added_as_the_error_advises(read):
    lines = ["date,cases_travel,cases_household", "2003-03-13,1,0", "2003-03-14,0,3"]
    _, both = advice(read, lines, "columns")
    assert read(*lines, columns=both, cumulative=False).confirmed.to_list() == [1, 4]


@pytest.mark.parametrize("row", ["1,3,4", "100,101,102"], ids=["a total", "near copies"])
def test_columns_that_overlap_are_not_offered_for_adding(read, row):
    lines = ["date,cases_a,cases_b,cases_c", f"2003-03-13,{row}"]
    assert advice(read, lines, "columns") == [{"confirmed": "cases_a"}]


def test_a_place_in_the_headings(read):
    heading = "Date,Cases_Guinea,Cases_GuineaBissau,Cases_SierraLeone,Deaths_Guinea"
    lines = [heading, "2014-03-22,49,1,2,29", "2014-03-23,86,2,6,59"]
    guinea = read(*lines, region="Guinea", cumulative=True).iloc[-1]
    assert (guinea.confirmed, guinea.deaths) == (86, 59)


def test_measures_as_rows_and_a_row_chosen_by_name(read):
    rows = ["Casos totales,10,20,35", "Fallecidos,0,1,1", "Casos recuperados,0,2,5"]
    lines = ["Fecha,2020-03-13,2020-03-14,2020-03-15", *rows, "Casos recuperados por FD,0,1,3"]
    assert read(*lines).iloc[-1].to_list() == [35, 5, 1, 29]
    other = read(*lines, columns={"recovered": "Casos recuperados por FD"})
    assert other.recovered.iloc[-1] == 3


@pytest.mark.parametrize("encoding", ["cp1252", "mac_roman", "cp850"])
def test_old_western_encodings_are_told_apart(encoding):
    file = "\n".join(table("provincia", {"San José": SUM, "Limón": SUM})).encode(encoding)
    assert read_cases(file, "San José").confirmed.iloc[-1] == 171


@pytest.mark.parametrize(("name", "encoding"), [("Łódź", "cp1250"), ("Москва", "cp1251")])
def test_a_region_lost_to_a_misjudged_encoding(name, encoding):
    file = "\n".join(table("province", {name: SUM, "B": SUM})).encode(encoding)
    with pytest.raises(ValueError, match=f"misjudged. Pass encoding={encoding!r}"):
        read_cases(file, name)
    assert read_cases(file, name, encoding=encoding).confirmed.iloc[-1] == 171


def test_running_totals_that_are_close_to_a_sum_by_chance_are_a_place(warned_of):
    rows = {"A": (500, 600, 700), "B": (300, 350, 400), "C": (190, 260, 295)}
    heading, *lines = table("state", rows)
    cases, _ = warned_of(heading.replace("new", "total"), *lines, region="all")
    assert cases.confirmed.to_list() == [990, 1210, 1395]


def test_two_sources_of_one_series_are_not_offered_for_adding(read):
    lines = table("country,source", {"Ministry": SUM, "Agency": (90, 34, 47)}, "Cuba,")
    (region,), (how,) = advice(read, lines, "region"), advice(read, lines, "duplicates")
    assert read(*lines, region=region).confirmed.iloc[-1] == 171
    assert read(*lines, duplicates=how).confirmed.iloc[-1] == 171


def test_parts_that_have_a_row_only_on_days_with_cases(read):
    rows = [f"2020-03-{day},Town {day % 9},{1 + day % 4}" for day in range(10, 32)]
    rows += [f"2020-03-{day},City,{20 + 7 * day % 31}" for day in range(10, 32, 2)]
    total = sum(int(row.rsplit(",")[-1]) for row in rows)
    assert read("date,city,cases", *rows, region="all").confirmed.iloc[-1] == total


def test_weeks_under_an_unknown_heading_are_not_taken_for_repeats_of_a_year(read):
    with pytest.raises(ValueError, match="Most dates have several rows"):
        read("year,vecka,new cases", "2019,1,4", "2019,2,9", "2019,3,3")


def groups(**sums):
    """Five age groups over 18 days, and each of ``sums``, which adds up those that it lists."""
    ages = np.random.default_rng(0).poisson([[50], [40], [30], [20], [10]], (5, 18))
    rows = {f"group {i}": counts for i, counts in enumerate(ages)}
    return rows | {name: ages[parts].sum(axis=0) for name, parts in sums.items()}, ages.sum()


@pytest.mark.parametrize(
    "sums",
    [
        {"Young": [0, 1, 2], "Old": [3, 4]},
        {"Old": [3, 4]},
        {"Most": [0, 1, 2, 3], "Ruritania": [0, 1, 2, 3, 4]},
    ],
)
def test_a_sum_of_some_of_the_others_is_left_out(read, sums):
    rows, total = groups(**sums)
    cases = read(*table("age group", rows))
    assert cases.confirmed.iloc[-1] == total
    assert repr(next(iter(sums))) in how_read(cases)["Rows"]


def test_the_parts_are_read_if_their_total_misses_dates(read):
    rows, total = groups(Total=[0, 1, 2, 3, 4])
    assert read(*table("age group", rows)[:-5]).confirmed.iloc[-1] == total


def by_day(rows, heading="state,date,total cases", before=""):
    """Sixty days of new counts, as running totals."""
    frame = pd.DataFrame(rows, pd.date_range("2020-03-01", periods=60))
    rows = frame.cumsum().melt(ignore_index=False).itertuples()
    return [heading, *(f"{before}{name},{day:%Y-%m-%d},{n:.0f}" for day, name, n in rows)]


def states(*means):
    counts = np.random.default_rng(1).poisson(np.array(means)[:, None], (len(means), 60))
    return {f"State {i}": row for i, row in enumerate(counts)}


@pytest.mark.parametrize("unplaced", [5, 10, 20])
@pytest.mark.parametrize("absent", [[], range(5, 60, 2)], ids=["whole", "with gaps"])
@pytest.mark.parametrize("who", ["Ruritania", "State 0"])
def test_a_total_with_cases_of_no_known_place_is_asked_about(read, unplaced, absent, who):
    rows = states(80, 15, 5, unplaced)
    rows["Ruritania"] = sum(rows.values())
    del rows["State 3"]
    heading, *lines = by_day(rows)
    gaps = [f"{who},{pd.Timestamp(2020, 3, 1) + pd.Timedelta(days=i):%Y-%m-%d}" for i in absent]
    lines = [heading, *(line for line in lines if not line.startswith(tuple(gaps)))]
    (region,) = advice(read, lines, "region", region="all")
    assert region == ("Ruritania",)
    with warnings.catch_warnings(action="ignore", category=CaseWarning):  # of the gaps
        alone = read(*lines, region=region).confirmed
    assert alone.iloc[-1] == rows["Ruritania"][: alone.index[-1].day_of_year - 60].sum()


def test_a_total_inside_a_country_is_asked_about_if_it_always_adds_the_most(read):
    rows = states(80, 15, 5)
    rows["Mainland"] = sum(rows.values()) + 6
    lines = by_day(rows, "country,state,date,total cases", "Ruritania,")
    (region,) = advice(read, lines, "region")
    assert read(*lines, region=region).confirmed.iloc[-1] == rows["Mainland"].sum()


def test_a_total_that_later_counts_more_than_its_parts_is_asked_about(read):
    rows = states(80, 15, 5)
    rows["Ruritania"] = sum(rows.values()) + np.repeat([0, 150], 30)
    assert advice(read, by_day(rows), "region", region="all") == [("Ruritania",)]


@pytest.mark.parametrize("largest", [1040, 1060, 1080])
def test_a_place_with_just_over_half_of_the_cases_is_not_taken_for_the_total(read, largest):
    rows = states(largest, 500, 300, 200)
    (how,) = advice(read, by_day(rows), "duplicates", region="all")
    cases = read(*by_day(rows), region="all", duplicates=how)
    assert cases.confirmed.iloc[-1] == sum(rows.values()).sum()


def test_a_large_place_that_often_adds_fewer_than_the_rest_is_added(read, warned_of):
    rows = states(1200, 500, 300, 200)
    rows["State 0"] += [400, -400] * 30
    lines, everyone = by_day(rows), sum(rows.values()).sum()
    cases, said = warned_of(*lines, region="all")
    assert cases.confirmed.iloc[-1] == everyone
    assert "region=('State 0',)" in said and "duplicates='sum'" in said
    assert read(*lines, region="all", duplicates="sum").confirmed.iloc[-1] == everyone
    assert read(*lines, region=("State 0",)).confirmed.iloc[-1] == sum(rows["State 0"])


def test_the_united_kingdom_is_not_added_to_its_nations_though_they_disagree(warned_of):
    rows = {"England": (1, 7, 4), "Scotland": (0, 0, 1), "UK": (0, 2, 6), "France": (3, 1, 1)}
    cases, said = warned_of(*table("country", rows), region="all")
    assert (cases.confirmed.iloc[-1], "left out: England, Scotland" in said) == (13, True)


def test_the_larger_kind_of_place_is_the_one_with_fewer_names(read):
    lines = table("departamento,provincia", {f"{name},Salta": n for name, n in PARTS.items()})
    assert read(*lines, region="Salta").confirmed.iloc[-1] == 171


def test_columns_that_each_rise_and_fall_are_new_counts_when_added(read):
    lines = weekly("cases_travel,cases_household", ["1,0", "0,3", "2,1", "0,5", "1,2", "0,4"])
    _, both = advice(read, lines, "columns")
    assert read(*lines, columns=both).confirmed.iloc[-1] == 19


def test_rows_whose_date_is_unknown_are_left_out_with_a_warning(warned_of):
    cases, said = warned_of("date,new cases", "NA,7", "2020-03-13,1", "NA,8", "2020-03-14,2")
    assert (cases.confirmed.iloc[-1], "no date, and are left out: 2, 4" in said) == (3, True)


def test_a_copy_is_no_subtotal(read):
    rows, total = groups()
    rows["A"] = rows["B"] = [10, 30] * 9
    assert read(*table("age group", rows)).confirmed.iloc[-1] == total + 2 * 360


def test_a_few_cases_that_add_up_by_chance_are_no_subtotal(read):
    rows, total = groups()
    rows |= {"A": np.eye(18, dtype=int)[3], "B": np.eye(18, dtype=int)[7]}
    rows["C"] = rows["A"] + rows["B"]
    assert read(*table("age group", rows)).confirmed.iloc[-1] == total + 4


def test_one_case_in_a_long_row_of_dates_is_a_total_with_a_warning():
    top = ",".join(pd.date_range("2020-03-01", periods=40).strftime("%Y-%m-%d"))
    file = {"positivos.csv": f"canton,{top}\nParrita{',0' * 37},1,1,1".encode()}
    with pytest.warns(CaseWarning, match="dates across the top.*cumulative="):
        assert read_cases(file).confirmed.iloc[-1] == 1
    assert read_cases(file, cumulative=False).confirmed.iloc[-1] == 3


@pytest.mark.parametrize("heading", ["infected", "enfermos", "number ill"])
@pytest.mark.parametrize("counts", [[2, 10, 40, 80, 45, 20, 9, 3], [2, 10, 40, 30]])
def test_the_infected_may_be_ill_now_or_new_so_it_asks(read, warned_of, heading, counts):
    lines = weekly(heading, counts)
    (columns,), (kinds,) = advice(read, lines, "columns"), advice(read, lines, "cumulative")
    assert read(*lines, columns=columns).active.to_list() == counts
    assert warned_of(*lines, cumulative=kinds)[0].confirmed.iloc[-1] == sum(counts)


@pytest.mark.parametrize("heading", ["cases", "cases YTD", "cases year to date"])
@pytest.mark.parametrize(("every", "to_middle"), [("D", 0), ("ME", 0), ("W-SUN", -3), ("W-MON", 3)])
def test_totals_that_restart_each_year_are_carried_over(warned_of, heading, every, to_middle):
    dates = pd.date_range("2019-03-01", "2022-06-30", freq=every)
    new = pd.Series(np.random.default_rng(0).poisson(30, len(dates)), dates)
    so_far = new.groupby((dates + pd.Timedelta(days=to_middle)).year).cumsum()
    lines = [f"date,{heading}", *(f"{day:%Y-%m-%d},{n}" for day, n in so_far.items())]
    cases, said = warned_of(*lines)
    assert cases.confirmed.to_list() == new.cumsum().to_list()
    assert "restarts each year" in said and "cumulative={'confirmed': True}" in said
    assert warned_of(*lines, cumulative=True)[0].confirmed.to_list() == so_far.to_list()


@pytest.mark.parametrize("january", [[12, 130, 140], [0, 0, 0], [100, 101, 102]])
def test_a_slip_a_stop_or_a_correction_at_new_year_is_no_restart(warned_of, january):
    dates = pd.date_range(end="2021-01-03", periods=15)
    rows = zip(dates, [*range(10, 130, 10), *january], strict=True)
    cases, _ = warned_of("date,total cases", *(f"{day:%Y-%m-%d},{n}" for day, n in rows))
    assert cases.confirmed.max() == max(120, *january)


def test_an_unnamed_total_a_little_above_its_parts_is_not_added_to_them(read):
    rows, total = groups(Ruritania=[0, 1, 2, 3, 4])
    rows["Ruritania"] = rows["Ruritania"] + [-1, *[6] * 17]
    lines = table("state", rows)
    (region,) = advice(read, lines, "region", region="all")
    assert read(*lines, region=region).confirmed.iloc[-1] == total + 101


def test_parts_with_one_report_each_are_not_taken_for_totals_unasked(read):
    lines = ["date,age,cases", *(f"2021-05-{13 + i},{20 + i},{1 + i % 3}" for i in range(6))]
    with pytest.raises(ValueError, match="cumulative=False"):
        read(*lines)
    assert read(*lines, cumulative=False).confirmed.iloc[-1] == 12


def test_all_ages_from_zero_are_not_added_to_the_one_age_with_cases(read):
    ages = {"00+": (1, 0, 2), "00-79": (0, 0, 0), "80+": (1, 0, 2)}
    assert read(*table("age", ages)).confirmed.iloc[-1] == 3


def test_a_total_repeated_for_every_place_is_doubted(read, warned_of):
    lines = table("state", dict.fromkeys(["A", "B", "C", "D", "E"], SUM))
    assert "alone with region=('A',)" in warned_of(*lines, region="all")[1]
    assert read(*lines, region=("A",)).confirmed.iloc[-1] == 171
    assert read(*lines, region="all", duplicates="sum").confirmed.iloc[-1] == 5 * 171


def test_one_of_two_places_with_one_name_is_not_dropped(read):
    rows = ["Armenia,1,0,2", "Armenia,50,70,40", "Cali,9,30,8", "Neiva,20,5,9", "Tunja,30,8,7"]
    file = {"new cases.csv": "\n".join(["town,2007-W01,2007-W02,2007-W03", *rows]).encode()}
    with pytest.raises(ValueError, match="several rows for one place.*duplicates='sum'"):
        read_cases(file, "all")
    assert read_cases(file, "all", duplicates="sum").confirmed.iloc[-1] == 289


@pytest.mark.parametrize("heading", ["new cases", "total cases"])
def test_a_total_is_noticed_though_its_largest_part_misses_half_the_dates(read, heading):
    days = pd.date_range("2020-03-01", periods=60, name="date")
    random = np.random.default_rng(1)
    counts = pd.DataFrame(random.poisson([400, 250, 150], (60, 3)), days, ["A", "B", "C"])
    counts["Realm"] = counts.sum(axis=1) + random.poisson(40, 60)
    counts = counts.cumsum() if heading == "total cases" else counts
    counts["A"] = counts.A.where(np.arange(60) % 2 == 1)
    long = counts.melt(ignore_index=False, var_name="state", value_name=heading).dropna()
    with pytest.raises(ValueError, match=r"region=\('Realm',\)"):
        read(long.to_csv(), region="all")


def test_a_region_of_the_world_is_read_as_the_error_advises(read):
    lines = table("region,country", PARTS, "AFR,")
    (columns,) = advice(read, lines, "columns", region="AFR")
    assert read(*lines, region="AFR", columns=columns).confirmed.iloc[-1] == 171


def test_all_places_for_one_disease(read):
    lines = table("disease,state", PARTS, "Measles,") + table("", PARTS, "Mumps,")[1:]
    assert read(*lines, region=("all", "Measles")).confirmed.iloc[-1] == 171


def test_frances_code_for_both_sexes_is_not_added_to_them(warned_of):
    rows = {"13": (20, 7, 6), "14": (52, 26, 19)}
    lines = [f"{sex};2020-03-{day};{n}" for day in rows for sex, n in enumerate(rows[day])]
    cases, said = warned_of("sexe;jour;deces", *lines, cumulative=True)
    assert (cases.deaths.iloc[-1], "'0' are read as the total" in said) == (52, True)


def test_a_small_row_just_above_the_rest_is_added_with_a_warning(warned_of):
    lines = table("sex", {"B": (12, 20, 20), "M": (6, 10, 10), "F": (5, 8, 7)})
    assert "'B' are near the sum of the others" in warned_of(*lines)[1]


def test_a_kind_of_row_may_be_chosen_as_the_region(read):
    lines = ["date,status,cases", "2020-03-13,confined,3", "2020-03-14,confined,8"]
    cases = read(*lines, "2020-03-14,convalescent,1", region="confined")
    assert (list(cases.active), cases.confirmed.count()) == ([3, 8], 0)


def test_a_region_is_found_under_an_unknown_heading(read):
    lines = ["geo,date,total cases", "CH,2020-03-13,1", "CH,2020-03-14,2", "ZH,2020-03-15,90"]
    assert read(*lines, region="CH").confirmed.iloc[-1] == 2


def test_rival_kinds_of_row_are_chosen_as_the_error_advises(read):
    kinds = {"Cumulative probable cases": (2, 3, 4), "Cumulative suspected cases": (5, 8, 9)}
    lines = ["Indicator,date,value", *table("", kinds)[1:]]
    offers = advice(read, lines, "columns")
    assert [read(*lines, columns=one).confirmed.iloc[-1] for one in offers] == [4, 13]


def test_rival_columns_beside_kinds_of_row_are_chosen_as_the_error_advises(read):
    lines = ["type,date,total,sum", "cases,2020-03-13,4,40", "cases,2020-03-14,6,60"]
    assert read(*lines, columns=advice(read, lines, "columns")[0]).confirmed.iloc[-1] == 6


def test_a_file_left_with_no_counts_says_which_rows_went(read):
    with pytest.raises(ValueError, match="no counts.*name no region, and are left out: 2"):
        read("date,province,total cases", "2020-03-14,,34", "2020-03-14,Chaco,", region="all")


@pytest.mark.parametrize(("heading", "name"), [("state", "Total"), ("country", "NO")])
def test_a_region_whose_name_is_a_word_of_a_heading_keeps_every_column(read, heading, name):
    lines = [f"{heading},date,total no of cases,new cases,new deaths"]
    lines += [f"{name},2020-03-13,5,5,1", f"{name},2020-03-14,9,4,1"]
    assert list(read(*lines, region=name).iloc[-1].dropna()) == [9, 2]


def test_places_that_miss_dates_are_added_as_the_warning_advises(read, warned_of):
    lines = ["date,location,new cases,total cases", "2020-03-13,A,1,1"]
    lines += ["2020-03-13,B,5,5", "2020-03-14,B,10,15"]
    assert "pass cumulative=False" in warned_of(*lines, region="all")[1]
    assert read(*lines, region="all", cumulative=False).confirmed.iloc[-1] == 16


def test_a_total_and_a_remainder_with_no_names_are_not_offered_for_adding(read):
    lines = table("state,city", {"": (91, 35, 47)}, "SP,")
    lines += table("", PARTS | {"": (1, 1, 0)}, "SP,")[1:]
    (choice,) = advice(read, lines, "duplicates")
    assert read(*lines, duplicates=choice).confirmed.iloc[-1] == 173
