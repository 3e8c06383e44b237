"""The browser's solver against Python's: the same runs, and the same refusals."""

import ast
import inspect
import warnings
from itertools import pairwise

import nbformat
import numpy as np
import pytest
from scipy import stats

import epilib
from epilib import Flow, Model, Parameter, SolveError, Steps, explore, models, observe
from epilib.display.pages import STATIC, script

FILES = ("stepping", "timeline", "solve")
SOLVE = f"""([model, values, times]) => {{
    {"".join((STATIC / f"{name}.js").read_text(encoding="utf-8") for name in FILES)}
    try {{ return solver(model)(values, times); }}
    catch (error) {{ if (error instanceof Unsolvable) return error.message; throw error; }}
}}"""

MOSQUITOES = Model(
    "Two hosts, seasons and odd names",
    flows=[
        Flow("S", "I", "lambda * (1 + 0.3 * cos(2 * pi * t / 365)) * S * x / 1000", infection=True),
        Flow("I", "S", "min(new * I, 40)"),
        Flow("p", "x", "Math * p * I / 1000", infection=True),
        Flow("x", "p", "x / 7"),
    ],
    parameters={"lambda": 0.1, "new": 0.1, "Math": Parameter(0.2, slider=(0.01, 1), log=True)},
    initial={"S": 999, "I": 1, "p": 5000},
)


def sir_with(beta="beta", flows=(), initial=None, **parameters):
    """SIR with another formula for its transmission rate, or with more flows."""
    infection = Flow("S", "I", f"({beta}) * S * I / N", infection=True)
    return Model(
        "Changed",
        [infection, Flow("I", "R", "gamma * I"), *flows],
        {"beta": 0.3, "gamma": 0.1} | parameters,
        initial or {"S": 999, "I": 1},
    )


PULSE = {"beta": Steps([0, 50, 51], [0.1, 2.0, 0.1])}
WANING = Flow("R", "S", "R / 300")
CAMPAIGNS = [
    Flow("S", "V", "share * S", on="first", every="gap"),
    Flow("V", "S", "V / 200"),
    Flow(None, "I", "5", on=0),
]
CASES = {name: {"model": getattr(models, name), "days": 300} for name in models.__all__} | {
    "mosquitoes": {"model": MOSQUITOES, "days": 700},
    "pulse": {"model": models.sir, "params": PULSE, "initial": {"S": 999_900, "I": 100}},
    "flows": {"model": models.seir, "show": ["new(I)", "total(E)", "rate(infection)"]},
    "terms": {
        "model": sir_with("beta * (1 - step(mod(t - shift, 365) - 270))", [WANING], shift=40),
        "days": 1500,
    },
    "weekends": {
        "model": models.sir,
        "params": {"beta": Steps([0, 5], [0.4, 0.1], every=7)},
        "show": ["I", "rate(I)"],
    },
    "seasons": {"model": sir_with("beta * step(sin(t / 9))", [WANING]), "days": 400},
    "a jump into an empty compartment": {
        "model": sir_with(flows=[Flow("S", "V", "step(t^2 - 900) * S")]),
    },
    "groups": {
        "model": epilib.stratify(models.seir, {"young": 3000, "old": 1000}, [[2, 0.2], [0.6, 1]]),
        "sliders": ["beta", "gamma_old"],
        "show": ["I", "new(I)", "R_old"],
    },
    "party": {"model": sir_with("beta + 9 * exp(-((t - day) / 0.02)^2)", day=20.3)},
    "campaigns": {
        "model": sir_with(flows=CAMPAIGNS, share=Parameter(0.4, limits=(0, 1)), first=20, gap=30.5),
        "show": ["I", "S", "total(V)", "new(V)"],
    },
}
# Each runs as it is declared, and is refused once k is moved to the value beside it.
REFUSED = {
    "backwards": (sir_with("beta - k * t", k=0), 0.005, "S->I .* negative by day 61"),
    "backwards and exploding": (
        sir_with(flows=[Flow("I", None, "(0.1 - k * t^2) * I")], k=0),
        0.011,
        "I-> .* negative by day 4",
    ),
    "backwards in one season": (sir_with("beta + k * sin(t)", k=0), 0.33, "by day 5"),
    "negative births": (
        sir_with(flows=[Flow(None, "S", "1 - k * t")], k=0),
        0.03,
        "->S .* negative by day 34",
    ),
    "negative at once": (sir_with("beta - k", k=0), 1e6, r"day 0 with beta=0.3, k=1e\+06"),
    "negative after a switch": (sir_with("beta - k * step(t - 9.5)", k=0), 1, "on day 9.5"),
    "undefined": (sir_with("beta / k", k=1), 0, "undefined on day 0"),
    "root": (sir_with("beta * sqrt(1 - k * t)", k=0), 0.03, "cannot be computed"),
    "empty group": (
        sir_with(flows=[Flow("A", "S", "A * I / (A + I * (A + k))")], k=1),
        0,
        "A->S .* cannot be computed",
    ),
    "overdrawn": (sir_with(flows=[Flow("S", "R", "k")], k=0), 400, "S is negative by day 3"),
    "exploding": (sir_with(flows=[Flow(None, "S", "k * S^2")], k=0), 1, "gave up"),
    "start": (sir_with(initial={"S": "999 - k", "I": 1}, k=0), 1e3, "initial S .* not -1"),
    "nobody": (sir_with(initial={"S": "k"}, k=1), 0, "Every compartment starts at 0"),
    "shares": (sir_with(k=0).replace(shares=[("beta", "k")]), 0.8, r"beta \+ k is 1.1"),
    "too many doses": (sir_with(flows=[Flow("S", "V", "k", on=0)], k=0), 1e3, "holds 999"),
    "negative doses": (sir_with(flows=[Flow("S", "V", "1 - k", on=3)], k=0), 2, "on day 3"),
    "before the start": (sir_with(flows=[Flow("S", "V", "1", on="5 - k")], k=0), 6, "day -1"),
    "no period": (sir_with("beta * step(mod(t, k) - 2)", k=7), 0, "every 0 days"),
}


@pytest.fixture(scope="module")
def page(browser):
    page = browser.new_page()
    yield page
    page.close()


def in_browser(page, spec, setting, times):
    portable = spec["model"]
    defaults = dict(zip(portable["parameters"], portable["values"], strict=True))
    return page.evaluate(SOLVE, [portable, [*(defaults | setting).values()], times.tolist()])


def compare(page, arguments):
    """At the defaults, and at each end of every slider."""
    spec, model = explore(**arguments)._spec, arguments["model"]
    grid = spec["grid"]
    times = np.append(np.arange(0, grid["days"] - 1e-6, grid["gap"]), grid["days"])
    settings = [{}] + [
        {c["name"]: 10 ** c[end] if c["log"] else c[end]}
        for c in spec["controls"]
        for end in ("min", "max")
    ]
    solved = 0
    for setting in settings:
        got = in_browser(page, spec, setting, times)
        given = {**(arguments.get("params") or {}), **setting}, arguments.get("initial")
        try:
            wanted = observe(model, times, arguments.get("show") or model.compartments, *given)
        except (ValueError, SolveError) as refusal:
            assert got == str(refusal), setting
            continue
        assert not isinstance(got, str), setting
        for column, values in zip(wanted, got["columns"], strict=False):
            allowed = 1e-4 * wanted[column].abs().max()
            np.testing.assert_allclose(values, wanted[column], 0, allowed, err_msg=str(setting))
        solved += 1
    assert solved > len(settings) / 2


@pytest.mark.parametrize("name", CASES)
def test_a_declared_model_agrees(page, name):
    compare(page, CASES[name])


@pytest.mark.parametrize("name", REFUSED)
def test_the_browser_refuses_what_python_refuses_in_the_same_words(page, name):
    model, k, message = REFUSED[name]
    with pytest.raises((ValueError, SolveError), match=message) as refusal:
        observe(model, 160, "I", {"k": k})
    times = np.arange(0, 160.5, 0.5)
    assert in_browser(page, explore(model)._spec, {"k": k}, times) == str(refusal.value)


def test_the_curve_between_the_solvers_steps_is_as_accurate_as_the_steps(page):
    times = np.linspace(0, 100, 1001)
    got = in_browser(page, explore(models.si, show="I")._spec, {}, times)["columns"][0]
    np.testing.assert_allclose(got, 1000 / (1 + 999 * np.exp(-0.3 * times)), rtol=1e-6)


@pytest.mark.parametrize("stages", [1, 15, 60])
def test_a_model_of_any_size_is_solved_to_seven_figures(page, stages):
    names = ["I", *(f"I{k}" for k in range(1, stages)), "R"]
    flows = [Flow(source, target, f"k * {source}") for source, target in pairwise(names)]
    chain = Model("Chain", flows, {"k": 2.0}, {"I": 1})
    times = np.linspace(0, 60, 401)
    got = in_browser(page, explore(chain, show="R")._spec, {}, times)["columns"][0]
    np.testing.assert_allclose(got, stats.gamma.cdf(times, stages, scale=0.5), 0, 1e-7)


@pytest.mark.parametrize("name", ["root", "exploding", "overdrawn"])
def test_a_run_owes_nothing_to_the_one_before(page, name):
    model, k, _ = REFUSED[name]
    spec = explore(model)._spec["model"]
    again = SOLVE.replace(
        "try { return solver(model)(values, times); }",
        f"""const solve = solver(model);
        try {{ solve([0.3, 0.1, {k}], times); }} catch {{ return solve(values, times); }}
        try {{ return "not refused"; }}""",
    )
    given = [spec, spec["values"], [*range(161)]]
    assert page.evaluate(again, given) == page.evaluate(SOLVE, given)


def test_a_long_run_misses_no_peak_between_its_times(visit):
    page = visit("about:blank")
    figure = explore(models.demography, days=100_000, years=True)
    page.set_content(f"<script>{script('book')}</script>{figure._repr_mimebundle_()['text/html']}")
    peak = float(page.locator(".epi-readouts dd").last.inner_text().split()[0])
    assert peak == pytest.approx(observe(models.demography, 100, "I").I.max(), rel=0.01)


def test_a_coarse_grid_gains_rows_only_where_the_curve_bends(page):
    spec = explore(models.demography, show="I")._spec["model"]
    times = np.arange(0, 7301, 73.0)
    got = page.evaluate(
        SOLVE.replace("times); }", "times, true); }"), [spec, spec["values"], [*times]]
    )
    fine = np.arange(0, 7300, 0.25)
    wanted = observe(models.demography, fine, "I").I
    drawn = np.interp(fine, got["days"], got["columns"][0])
    np.testing.assert_allclose(drawn, wanted, 0, 0.005 * wanted.max())
    assert len(got["days"]) < 500


def needed_for_explore(code):
    """A chapter's calls of ``explore``, and only the statements whose names they use."""
    kept, wanted = [], set()
    for statement in reversed(ast.parse(code).body):
        nodes = list(ast.walk(statement))
        names = {node.id for node in nodes if isinstance(node, ast.Name)}
        if isinstance(statement, ast.FunctionDef):
            changed = {statement.name}
        else:  # with `table["column"] = ...`, all the names on the left
            targets = [node for node in nodes if isinstance(getattr(node, "ctx", 0), ast.Store)]
            changed = {getattr(node, "id", "") for each in targets for node in ast.walk(each)}
        imports = isinstance(statement, ast.Import | ast.ImportFrom)
        if imports or "explore" in names or changed & wanted:
            kept.insert(0, statement)
            wanted |= names
    return compile(ast.Module(kept, []), "chapter", "exec")


def test_a_chapters_figures_agree(page, project, lesson, monkeypatch):
    calls = []

    def record(*given, **named):
        arguments = inspect.signature(explore).bind(*given, **named).arguments
        calls.append(arguments | arguments.pop("look", {}))
        calls[-1].pop("look", None)

    monkeypatch.setattr(epilib, "explore", record, raising=False)
    notebook = nbformat.read(project / "chapters" / f"{lesson}.ipynb", 4)
    code = "\n".join(cell.source for cell in notebook.cells if cell.cell_type == "code")
    if "explore(" in code:
        with warnings.catch_warnings(action="ignore"):
            exec(needed_for_explore(code), {})
    assert len(calls) == code.count("explore(")
    for arguments in calls:
        compare(page, arguments)
