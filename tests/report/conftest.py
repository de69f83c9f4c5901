import shutil

import pytest
from playwright.sync_api import sync_playwright

from tests.support import unavailable


class Reader:
    """A report in a browser, with all that the browser fetched or complained of."""

    def __init__(self, page, path):
        self.page, self.requests, self.faults = page, [], []
        page.on("request", lambda request: self.requests.append(request.url))
        page.on("console", lambda message: self.faults.append(message.text))
        page.on("pageerror", lambda error: self.faults.append(error.message))
        page.on("dialog", lambda dialog: (self.faults.append(dialog.message), dialog.dismiss()))
        page.goto(path.as_uri())

    def text(self, section):
        return " ".join(self.page.inner_text(f"#{section}").split())

    def rows(self, section):
        """Return the visible cells of a section's tables, by the heading of their row."""
        rows = self.page.locator(f"#{section} tbody tr:visible").all_inner_texts()
        cells = ([" ".join(cell.split()) for cell in row.split("\t")] for row in rows)
        return {heading: values for heading, *values in cells}

    def sections(self):
        return self.page.eval_on_selector_all("section", "all => all.map(each => each.id)")

    def choose(self, site):
        self.page.get_by_label("Site").select_option(label=site)


@pytest.fixture(scope="module")
def browser():
    if not (chromium := shutil.which("chromium")):
        unavailable("chromium is not on the PATH")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium)


@pytest.fixture
def read(browser):
    """Opens a report, and afterwards requires that it made no request and logged nothing."""
    readers = []

    def opened(path, **options):
        readers.append(Reader(browser.new_page(**options), path))
        return readers[-1]

    yield opened
    for reader in readers:
        reader.page.close()
        assert reader.faults == []
        assert len(reader.requests) == 1  # the file itself
