"""A user's session with Superset, in a browser that reaches no other host."""

import json
import shutil
import time
from contextlib import contextmanager
from urllib.parse import urlsplit

from playwright.sync_api import sync_playwright

from bi.servers import HOST

PATIENCE = 120


@contextmanager
def logged_in(address, login):
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(
            executable_path=shutil.which("chromium"),
            args=[f"--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE {HOST}", "--no-proxy-server"],
        )
        context = browser.new_context(base_url=address, viewport={"width": 1400, "height": 1040})
        context.set_default_timeout(PATIENCE * 1000)
        yield Session(context.new_page(), address, login)


class Session:
    def __init__(self, page, address, login):
        self.page, self.blocked, self._answers = page, set(), []
        page.route(lambda url: not url.startswith(f"{address}/"), self._block)
        page.on("response", lambda answer: self._answers.append(answer))
        page.goto("/login/")
        for name, value in login.items():
            page.fill(f"#{name}", value)
        page.press("#password", "Enter")
        page.wait_for_url("**/welcome/**", wait_until="commit")
        page.goto("about:blank")

    def _block(self, route):
        self.blocked.add(urlsplit(route.request.url).netloc)
        route.abort()

    def get(self, path):
        return _checked(self.page.request.get(f"/api/v1/{path}", timeout=PATIENCE * 1000))

    def upload(self, path, field, bundle, **form):
        file = {
            "name": "dashboard.zip",
            "mimeType": "application/zip",
            "buffer": bundle.read_bytes(),
        }
        answer = self.page.request.post(
            f"/api/v1/{path}",
            multipart={field: file, **form},
            headers={"X-CSRFToken": self.get("security/csrf_token/")["result"]},
            timeout=PATIENCE * 1000,
        )
        _checked(answer)

    def open(self, dashboard):
        self._answers.clear()
        self.page.goto(f"/superset/dashboard/{dashboard}/?expand_filters=1")

    def choose(self, choices):
        for title, value in choices.items():
            label = self.page.get_by_text(title, exact=True).first
            box = label.locator("xpath=following::input[@role='combobox'][1]")
            box.click(force=True)
            box.fill(value)
            self.page.locator(".ant-select-item-option:visible").get_by_text(
                value, exact=True
            ).click()
        self._answers.clear()
        self.page.get_by_role("button", name="Apply filters").click()

    def charts(self, titles):
        """Return the rows that Superset sent to each chart, once all have theirs."""
        rows, deadline = {}, time.monotonic() + PATIENCE
        while rows.keys() != set(titles.values()):
            if time.monotonic() > deadline:
                raise TimeoutError(f"Only these charts got data: {sorted(rows)}")
            self.page.wait_for_timeout(500)
            for answer in list(self._answers):
                if "/api/v1/chart/data" in answer.url:
                    result = _checked(answer)["result"]
                    form = json.loads(answer.request.post_data)["form_data"]
                    if form.get("slice_id") in titles:
                        rows[titles[form["slice_id"]]] = result[0]["data"]
        return rows


def _checked(answer):
    if not answer.ok:
        raise RuntimeError(f"{answer.url} gave {answer.status}: {answer.text()[:2000]}")
    return answer.json()
