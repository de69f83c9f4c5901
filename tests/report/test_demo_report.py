"""The demo has every analysis on."""

import re
import shutil

import pytest

import prevdb
from prevdb._outputs.disclosure.secret import secret_for
from prevdb._settings.demo_files import holds_demo_cases
from prevdb._settings.model import Publish
from prevdb._synthetic.demo import write_demo

CHARTED = [
    "parts",
    "phases",
    "changes",
    "durations",
    "ages",
    "trend",
    "complete",
    "rates",
    "net_survival",
    "fits",
]
# These have a chart for some sites only.
PLANNING = ["cure", "childhood"]
BREAST = "site = 'breast' AND sex = 'both' AND age_group = 'all'"
FIVE_YEARS = "index_date = '2020-12-31' AND duration_years = 5"


@pytest.fixture(scope="module")
def report(demo, tmp_path_factory):
    """Nothing is hidden, so that any figure can be compared with its view."""
    folder = shutil.copytree(demo.folder, tmp_path_factory.mktemp("report") / "demo")
    settings = folder / "prevdb.toml"
    settings.write_text(settings.read_text().replace("min_count = 5", "min_count = 1"))
    path = prevdb.Project(folder).report()
    shutil.copy(demo.folder / "prevdb.toml", folder)
    return path


def test_every_section_is_there_and_its_charts_are_drawn(read, report):
    reader = read(report)
    assert set(reader.sections()) == {
        *CHARTED,
        *PLANNING,
        "headline",
        "sites",
        "compared",
        "quality",
        "methods",
    }
    for section in CHARTED:
        marks = reader.page.locator(f"#{section} .layer:visible")
        assert max(mark.bounding_box()["width"] for mark in marks.all()) > 200, section
        assert reader.rows(section)
    assert reader.page.locator("#trend .model .band:visible").bounding_box()["height"] > 10
    assert reader.page.locator("#trend .test circle:visible").count() == 5  # index dates
    assert not re.search(r"None|\bnan\b|[a-z)]\.[A-Z]", reader.page.inner_text("body"))
    assert report.stat().st_size < 2_000_000


def test_a_chosen_site_shows_its_own_figures_from_each_view(read, report, demo):
    def stored(query):
        return f"{demo.sql(query).item():,.0f}"

    reader = read(report)
    reader.choose("Breast")
    headings = reader.page.locator("h2 span:visible").all_inner_texts()
    assert headings == ["Breast"] * (len(CHARTED) + len(PLANNING) + 2)

    country = f"WHERE {BREAST} AND area = 'all'"
    now, later = FIVE_YEARS, FIVE_YEARS.replace("2020", "2026")
    ever_now, ever_later = (each.replace("= 5", "IS NULL") for each in (now, later))

    def estimated(column):
        return [
            stored(f"SELECT {column} FROM estimated_prevalence {country} AND {window}")
            for window in (now, ever_now, later, ever_later)
        ]

    persons = estimated("persons")
    assert reader.page.locator(".cards .big:visible").all_inner_texts() == persons
    parts = ["n_registered", "n_late", "n_uncovered", "n_before_registry", "n_future"]
    assert list(reader.rows("parts").values())[:-1] == [estimated(part) for part in parts]
    assert reader.rows("durations")["Ever"][0].split()[0] == persons[1]
    assert reader.rows("trend")["2026 projected"][0] == persons[2]
    tests = "FROM estimate_backtest WHERE site = 'breast' AND sex = 'both' AND"
    assert reader.rows("trend")["2020"][0] == stored(f"SELECT predicted {tests} {now}")
    earlier = stored(f"SELECT predicted {tests} direction = 'earlier'")
    assert f"all 20. It gave {earlier} " in reader.text("parts")

    compared = reader.rows("compared")
    counted, _, coverage = compared["Counted, 5 years, 2020"]
    assert counted == stored(
        f"SELECT persons FROM prevalence WHERE {BREAST} AND {now} AND region = 'all'"
    )
    assert "75% of the population" in coverage
    assert compared["Scaled up, 5 years, 2020"][0] == stored(
        f"SELECT persons FROM national_prevalence {country} AND {now}"
    )
    assert compared["Pisani’s projection, 5 years, 2026"][0] == stored(
        f"SELECT persons FROM projected_prevalence {country} AND {later}"
    )
    complete = f"FROM complete_prevalence WHERE {BREAST} AND index_date = '2020-12-31'"
    assert reader.rows("complete")["All ages"][:2] == [
        stored(f"SELECT observed {complete}"),
        stored(f"SELECT persons {complete}"),
    ]
    rates = (
        "FROM delay_adjusted_rates WHERE site = 'breast' AND sex = 'both' AND region = 'all' "
        "AND year = 2020 AND standard = 'segi1960'"
    )
    assert reader.rows("rates")["2020"][::2] == [
        stored(f"SELECT cases {rates}"),
        stored(f"SELECT adjusted_cases {rates}"),
    ]


def test_each_headline_says_whom_it_covers(read, report):
    reader = read(report)
    labels = reader.page.locator(".cards .scope:visible").all_inner_texts()
    assert labels == ["Whole country, estimated"] * 4
    assert reader.page.locator("#complete .scope:visible").inner_text() == "3 of 6 regions only"
    reader.page.get_by_role("button", name="Prostate").click()
    assert "per 100,000 males" in reader.text("headline")


def test_it_fits_a_phone_and_a_sheet_of_paper(read, report):
    page = read(report, viewport={"width": 360, "height": 740}).page
    assert page.evaluate("document.documentElement.scrollWidth") == 360
    page.set_viewport_size({"width": 680, "height": 1000})  # A4 within its margins
    page.emulate_media(media="print")
    assert page.evaluate("document.documentElement.scrollWidth") == 680
    assert page.locator("nav").is_hidden()


def test_it_says_that_the_data_are_synthetic_until_the_cases_are_others(read, report):
    assert "Synthetic data" in read(report).page.inner_text("header")
    assert not holds_demo_cases(report.parent, {"cases.csv": "the hash of a real file"})


def test_the_demo_can_be_written_again_beside_its_report(report):
    secret = secret_for(report.parent, Publish(protection="round"))
    write_demo(report.parent)
    assert report.is_file()
    assert secret_for(report.parent, Publish(protection="round")) == secret


def test_cure_and_childhood_are_drawn_for_a_site_that_has_them(read, report):
    reader = read(report)
    reader.choose("Leukaemia")
    for section in ("cure", "childhood"):
        assert reader.page.locator(f"#{section} .layer:visible").count()
        assert reader.rows(section)
