"""The report, as Chromium shows it from a local file."""

import dataclasses
import html
import re
import shutil

import numpy as np
import polars as pl
import pytest

import rulworth as rw
from rulworth.present.report import appendix, text
from rulworth.present.report.sums import Sums
from rulworth.words import amounts
from tests.analyses.due.fleets import World

MARKUP = '<img src=x onerror="document.title=1"><b>$a^$ & {{ 7*7 }}'
LONG = "_a_model_with_a_very_long_name" * 4
SECTIONS = [
    "verdict",
    "sensitivity",
    "cost",
    "threshold",
    "ranking",
    "warnings",
    "metrics",
    "inputs",
]
SMALL = ("--units", 40, "--predictor", "mbi")


@pytest.fixture(scope="module")
def result():
    def model(name, noise):
        (rows,) = rw.Campaign(predictor="mbi", units=80, noise=noise).predictions().models
        return dataclasses.replace(rows, name=name)

    models = model(MARKUP, 0.05), model(LONG, 0.5)
    predictions = rw.Predictions(models=models, warnings=(f"About {MARKUP}",))
    terms = {
        "fleet_size": 200,
        "time_per_year": 300,
        "investment": 900,
        "currency": "<b>$",
        "time_unit": "<i>hours",
    }
    return rw.optimize(predictions, costs=rw.Costs(1e6, 1e5), **terms)


@pytest.fixture(scope="module")
def page(result, tmp_path_factory):
    path = tmp_path_factory.mktemp("report") / "report.html"
    rw.write_report(result, path, title="Bogies <i>")
    return path


@pytest.fixture(scope="module")
def browser():
    webdriver = pytest.importorskip("selenium.webdriver")
    chromium, driver = shutil.which("chromium"), shutil.which("chromedriver")
    if not (chromium and driver):
        pytest.skip("chromium and chromedriver are not both installed")
    options = webdriver.ChromeOptions()
    options.binary_location = chromium
    for flag in ("--headless=new", "--no-sandbox", "--disable-background-networking"):
        options.add_argument(flag)
    with webdriver.Chrome(options, webdriver.ChromeService(driver)) as session:
        yield session


def words_of(path):
    return html.unescape(re.sub(r"<[^>]+>", "", path.read_text(encoding="utf-8")))


def record(world=World(), units=60, **columns):  # noqa: B008
    return pl.DataFrame(world.record(np.random.default_rng(0), units)).with_columns(**columns)


def sums_of(rows, costs=(100, 10), **settings):
    terms = {"fleet_size": 50, "time_per_year": 400, "folds": 3, "costs": rw.Costs(*costs)}
    return Sums(rw.optimize(rw.read_predictions(rows), **terms | settings))


def opened(browser, page, width, media="screen"):
    """A function that evaluates an expression in the page."""
    screen = {"width": width, "height": 800, "deviceScaleFactor": 1, "mobile": width < 600}
    browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", screen)
    browser.execute_cdp_cmd("Emulation.setEmulatedMedia", {"media": media})
    browser.get(page.as_uri())
    every = "const all = query => [...document.querySelectorAll(query)];"
    return lambda expression: browser.execute_script(f"{every} return {expression}")


@pytest.mark.parametrize("width", [1280, 390])
def test_the_advice_comes_first_and_the_page_fits(browser, page, result, width):
    ask = opened(browser, page, width)
    assert ask("all('section').map(each => each.id)") == SECTIONS
    assert ask("all('.verdict')[0].textContent") == result.decision
    assert ask("all('#verdict table')[0].getBoundingClientRect().bottom") < 800
    assert ask("document.documentElement.scrollWidth") <= width
    assert max(ask("all('table, dd').map(each => each.getBoundingClientRect().right)")) <= width
    scales = ask("all('figure img').map(each => each.width / each.naturalWidth)")
    assert scales == pytest.approx([1] * 4, abs=0.2)  # so their text is of a readable size
    assert ask("performance.getEntriesByType('resource').length") == 0
    assert browser.get_log("browser") == []


def test_names_stay_text(browser, page):
    ask = opened(browser, page, 1280)
    assert ask("document.title") == "Bogies <i>"
    assert ask("all('b, i, script, img[onerror]').length") == 0
    for section in ("ranking", "metrics", "warnings"):
        assert MARKUP in ask(f"all('#{section}')[0].textContent")


def test_no_table_is_cut_off_on_paper(browser, page):
    a4_within_margins = 673
    ask = opened(browser, page, a4_within_margins, media="print")
    edges = ask("all('table').map(each => each.getBoundingClientRect().right)")
    assert max(edges) <= a4_within_margins


def test_the_page_refers_to_nothing_outside_itself(page):
    source = page.read_text(encoding="utf-8")
    assert "://" not in source
    assert "<script" not in source


def test_the_command_writes_the_page_and_prints_the_result(cli, tmp_path):
    found = cli.json("report", *SMALL, "--out", tmp_path / "r.html")
    page = words_of(tmp_path / "r.html")
    assert found["verdict"].partition(". ")[0] in page
    assert "Extra cost" in page and "simulated" in page
    assert "ranked by cost" not in page


def test_what_cannot_be_written_is_refused_and_leaves_nothing(cli, tmp_path):
    assert ".html" in cli.refusal("report", *SMALL, "--out", tmp_path / "r.pdf")
    assert "does not exist" in cli.refusal("report", *SMALL, "--out", tmp_path / "no" / "r.html")
    with pytest.raises(rw.InputError, match=r"rw\.optimize"):
        rw.write_report("predictions.csv", tmp_path / "r.html")
    assert not list(tmp_path.iterdir())


def test_a_rule_on_a_risk_is_described_as_it_was_priced(cli, tmp_path):
    record(World(kind="risk", error=0.4)).write_csv(file := tmp_path / "pumps.csv")
    flags = "--failure-cost=100", "--preventive-cost=10", "--risk=0.2", "--threshold=5"
    cli.json("report", file, *flags, "--out", tmp_path / "r.html", "--per-unit", tmp_path / "u.csv")
    rows, page = pl.read_csv(file), words_of(tmp_path / "r.html")
    cautious = pl.col("predicted_rul") - 0.841621 * pl.col("predicted_std")
    saved, by_point = (
        rows.filter(x <= 5)["unit"].n_unique() for x in (cautious, pl.col("predicted_rul"))
    )
    assert by_point < saved == len(pl.read_csv(tmp_path / "u.csv").filter(outcome="removed"))
    assert f"would have removed {saved} and let {60 - saved} fail" in page
    assert "20% chance that its remaining life is 5 or less" in page
    assert "pumps.csv" in page and str(tmp_path) not in page


@pytest.mark.parametrize(
    "settings",
    [{}, {"discount_rate": 0.001}, {"estimator": "window"}, {"current_age": 90}, {"threshold": 3}],
)
def test_the_failures_and_removals_of_each_policy_add_up_to_its_cost(settings):
    case = sums_of(record(), costs=(100, 10, 0.1), **settings)
    for policy in case.policies:
        checks = case.best.costing.inspection_rate * (policy is case.rule)
        spent = 100 * policy.rates.failures + 10 * policy.rates.removals + checks
        assert spent == pytest.approx(policy.cost_rate, rel=0.005), policy.key
    assert case.rival.cost_rate - case.rule.cost_rate == pytest.approx(case.best.saving)
    assert case.by_failure_cost[100].saving == pytest.approx(case.best.saving)


def test_the_yearly_figures_of_a_fleet_that_runs_like_clockwork():
    """Lives of 105, for 50 units that serve 400 a year. The rule removes each at 100."""
    rows = pl.DataFrame({"unit": np.arange(400) // 10, "time": 10 + np.arange(400) % 10 * 10})
    rows = rows.with_columns(true_rul=105 - pl.col("time"), predicted_rul=105 - pl.col("time"))
    table = text.policy_table(sums_of(rows, threshold=10, currency="€", current_age=50)).rows
    assert table[0][1:] == ("0", "400", "€4,000")
    assert table[1][1:] == ("190", "0", "€19,048")
    assert table[-1][1:] == ("0", "200", "€2,000")


def test_lives_that_were_only_estimated_are_not_shown_as_seen():
    rows = record().filter((pl.col("predicted_rul") <= 40).cum_sum().over("unit") <= 1)
    rows = rows.filter(
        pl.col("time") <= pl.col("time").filter(pl.col("predicted_rul") <= 40).min().over("unit")
    )
    case = sums_of(rows.drop("true_rul").with_columns(status=pl.lit("removed")), currency="$")
    assert (case.best.search.failures, case.policies[0].key) == (0, "current")
    assert len(appendix.rule_table(case).rows) <= 3
    assert any(
        re.search(r"from \$[\d,]+ a year", x) for x in appendix.plain_remarks(case, "warning")
    )


def test_a_sum_with_no_discount_is_not_called_a_present_value():
    plain, discounted = (sums_of(record(), investment=50, yearly_discount=x) for x in (None, 0.08))
    assert list(text.headlines(plain))[-1].label == "Net gain"
    assert list(text.headlines(discounted))[-1].label == "Net present value"


@pytest.mark.parametrize(
    ("said", "expected"),
    [
        (amounts.span(0.057), "3 weeks"),
        (amounts.span(0.7), "8 months"),
        (amounts.span(2.54), "2.5 years"),
        (amounts.money(-1_234_567, "$"), "-$1,230,000"),
        (amounts.money(999_999, "EUR", short=True), "EUR\N{NO-BREAK SPACE}1m"),
        (amounts.money(12.5, "£"), "£12.50"),
        (amounts.money(0.05520, None), "0.0552"),
        (amounts.duration(1, "hours"), "1 hour"),
        (amounts.duration(1500, "cycle"), "1,500 cycles"),
        (amounts.duration(30, "km"), "30 km"),
    ],
)
def test_amounts_read_as_people_say_them(said, expected):
    assert said == expected
