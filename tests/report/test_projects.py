"""Each kind of project, against figures worked out by hand."""

import re
from datetime import date

import pytest

from tests.complete.lending import write_lent
from tests.report.registries import (
    HOSTILE,
    by_sex_and_age,
    partly_covered,
    people,
    population,
    registry,
)


@pytest.fixture(scope="module")
def partial(tmp_path_factory):
    project = partly_covered(tmp_path_factory.mktemp("partial"))
    assert project.report() == project.folder / "report.html"
    return project.folder / "report.html"


def test_national_figures_lead_and_the_count_stands_beside_them(read, partial):
    reader = read(partial)
    headline = reader.text("headline")
    # 160 × 2.5, with limits 400 × exp(∓1.645 / √160).
    assert "an estimated 400 people in the whole country" in headline
    assert (
        "(90% interval 351 to 456). That is 400.0 per 100,000 people, or about 1 in 250" in headline
    )
    assert "160 (40%) are counted in the registry, and 60% are modelled: those in regi" in headline
    parts = {name: row[0].split()[0] for name, row in reader.rows("parts").items()}
    assert parts == {"In the registry": "160", "Uncovered regions": "240", "Estimate": "400"}
    compared = reader.rows("compared")
    assert compared["Counted, 5 years, 2020"][::2] == [
        "160",
        "Nothing; registry regions only (40% of the population)",
    ]
    assert compared["Scaled up, 5 years, 2020"][:2] == ["400", "(351–456)"]
    assert "95%" not in reader.page.inner_text("body")
    assert "Synthetic" not in reader.page.inner_text("body")
    assert "Registry regions only" in reader.text("rates")
    assert reader.rows("rates")["2020"][0] == "20"
    assert [row[0] for row in reader.rows("trend").values()] == ["350", "400"]


def test_analyses_that_are_off_are_left_out(read, partial):
    reader = read(partial)
    assert not {"complete", "fits"} & set(reader.sections())
    assert not re.search("project|delay|complete prev", reader.text("methods"), re.IGNORECASE)
    assert not re.search("project|adjusted", reader.text("trend") + reader.text("rates"), re.I)


def test_a_site_named_as_a_script_is_text_and_can_be_chosen(read, partial):
    reader = read(partial)
    assert reader.page.locator("script").count() == 1
    assert reader.rows("sites")[HOSTILE][2] == "250"
    reader.choose(HOSTILE)
    assert reader.text("headline").startswith(f"Headline figures {HOSTILE} On 31 December 2020")
    ages = reader.rows("ages")
    assert [cell.split()[0] for cell in ages["60+"]] == ["85", "340.0", "75", "300.0", "160"]
    assert reader.rows("durations")["1 year"][0].startswith("0 ")


@pytest.mark.parametrize(
    ("section", "feet_and_tops"), [("durations", [0, 50, 0, 400]), ("parts", [0, 160, 160, 400])]
)
def test_columns_are_as_tall_as_their_figures(read, partial, section, feet_and_tops):
    chart = read(partial).page.locator(f"#{section} svg:visible")
    axis = {
        label.text_content(): float(label.get_attribute("y"))
        for label in chart.locator(".left text").all()
    }
    strokes = "".join(path.get_attribute("d") for path in chart.locator(".columns, .slabs").all())
    ends = [float(y) for pair in re.findall(r" ([-\d.]+)V([-\d.]+)h", strokes) for y in pair]
    heights = [400 * (axis["0"] - y) / (axis["0"] - axis["400"]) for y in ends]
    assert heights == pytest.approx(feet_and_tops, abs=1)


def test_the_policy_stops_a_request_or_script_that_gets_into_the_page(read, partial, tmp_path):
    (tmp_path / "other.js").write_text("window.ran = true")
    extra = '<script>window.ran = true</script><script src="other.js"></script></body>'
    page = tmp_path / "page.html"
    page.write_text(partial.read_text("utf-8").replace("</body>", extra), "utf-8")
    reader = read(page)
    assert reader.page.evaluate("window.ran") is None
    assert sum("Content Security Policy" in fault for fault in reader.faults) == 2
    reader.faults.clear()
    del reader.requests[1:]


def test_without_scripts_the_first_site_is_shown(read, partial):
    reader = read(partial, java_script_enabled=False)
    assert "400 people" in reader.text("headline")
    assert reader.page.locator("select").is_hidden()


def test_where_the_country_cannot_be_estimated_the_count_is_labelled_as_partial(read, tmp_path):
    reader = read(partly_covered(tmp_path, south_area="far", projection={"until": 2022}).report())
    assert "160 people in the registry regions" in reader.text("headline")
    assert "Registry regions only: 40% of the population" in reader.text("headline")
    assert "the registry’s counts, with no correction" in reader.text("headline")
    assert "parts" not in reader.sections()
    assert "Whole country" not in reader.page.inner_text("body")
    assert list(reader.rows("trend")) == ["2019", "2020"]
    assert "No registry in the area far" in reader.text("quality")


def test_one_sex_is_divided_by_its_own_population_and_methods_are_the_refreshs(read, tmp_path):
    rules = {"multiple_primaries": "first_per_site", "survival_strata": ["sex"]}
    project = registry(
        tmp_path,
        {"prevalence": rules, "results": {"rate_interval": "tiwari"}},
        cases=people({("female", "young"): 10, ("female", "old"): 30}),
        population=population(10_000),
    )
    settings = tmp_path / "prevdb.toml"
    settings.write_text(settings.read_text().replace("first_per_site", "first_in_window"))
    reader = read(project.report())
    assert "40 people were alive" in reader.text("headline")
    assert "200.0 per 100,000 females, or about 1 in 500" in reader.text("headline")
    assert "Male" not in reader.text("ages")
    assert not {"sites", "parts", "compared"} & set(reader.sections())
    assert not re.search("estimated|modelled|correction", reader.text("headline"))
    assert reader.page.locator("select, .scope").count() == 0
    for phrase in ("first ever diagnosis at that site", "curves by site and sex.", "(Tiwari)"):
        assert phrase in reader.text("methods")


def test_without_a_population_a_late_region_is_flagged_and_there_are_no_rates(read, tmp_path):
    counts = by_sex_and_age(10, 10, 10, 10)
    project = registry(
        tmp_path,
        {"prevalence": {"durations": [5, 10]}},
        cases=people(counts, region="north") + people(counts, region="south"),
        regions="region,first_year\nnorth,2011\nsouth,2016",
    )
    reader = read(project.report())
    assert [row[0].split()[0] for row in reader.rows("durations").values()] == ["80", "40"]
    assert "longer times can cover fewer regions" in reader.text("durations")
    assert reader.rows("trend")["2019"][0] == "40"
    assert "whole country needs a population" in reader.text("headline")
    assert "steps up where a region joins" in reader.text("trend")
    assert "100,000" not in reader.page.inner_text("body")
    assert reader.rows("rates")["2018"] == ["80"]


def test_counts_without_cases_lead_with_complete_prevalence(read, tmp_path):
    project = write_lent(tmp_path)
    project.refresh()
    observed, persons = project.sql(
        "SELECT max(observed), max(persons) FROM complete_prevalence WHERE age_group = 'all'"
    ).row(0)
    total = observed + 5 * round((persons - observed) / 5)  # what is added is rounded
    reader = read(project.report())
    assert f"{total:,.0f} people were alive who had ever been diagnosed" in reader.text("headline")
    assert not {"durations", "trend", "rates", "fits"} & set(reader.sections())
    assert reader.page.locator("#complete svg:visible").count() == 1
    assert "borrowed from another source" in reader.text("methods")


def test_a_figure_that_cannot_be_estimated_is_not_zero_or_hidden(read, tmp_path):
    """Nobody dies, so there is no cure model."""
    life_table = [
        {"year": year, "sex": sex, "age": age, "rate": 0.01}
        for year in range(2011, 2021)
        for sex in ("female", "male")
        for age in range(100)
    ]
    project = registry(
        tmp_path,
        {"complete_prevalence": {}, "prevalence": {"index_dates": [date(2020, 12, 31)]}},
        cases=people(by_sex_and_age(10, 10, 10, 10)),
        population=population(10_000),
        life_table=life_table,
    )
    reader = read(project.report())
    assert reader.rows("complete")["All ages"][:2] == ["40", "n/a"]
    assert "Ever diagnosed n/a" in reader.text("headline")
    assert "trend" not in reader.sections()
