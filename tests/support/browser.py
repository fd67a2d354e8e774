"""Pages in headless Chromium."""

import shutil

import pytest

LAPTOP = {"width": 1366, "height": 800}
PHONE = {"width": 390, "height": 800}
QUIET = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]


@pytest.fixture(scope="session")
def browser():
    from playwright.sync_api import expect, sync_playwright

    path = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "chrome"))), None)
    if not path:
        pytest.skip("page tests need chromium on PATH")
    expect.set_options(timeout=60_000)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=QUIET)


@pytest.fixture
def page_of(browser, live_server, transactional_db, client_of):
    """`page_of(user)` is a logged-in page (None: anonymous). A console error fails the test."""
    contexts, errors = [], []

    def open_page(user, viewport=LAPTOP):
        context = browser.new_context(base_url=live_server.url, viewport=viewport)
        context.set_default_timeout(60_000)
        contexts.append(context)
        if user:
            session = client_of(user).cookies["sessionid"].value
            context.add_cookies([{"name": "sessionid", "value": session, "url": live_server.url}])
        page = context.new_page()
        page.on("pageerror", lambda error: errors.append(str(error)))
        page.on("console", lambda m: m.type == "error" and errors.append(f"{m.text} {m.location}"))
        return page

    yield open_page
    seen = list(errors)
    for context in contexts:
        context.close()
    assert not seen, seen


def draw_charts(page):
    """Charts draw when they near the screen, so visit each one."""
    for chart in page.locator(".chart:visible").all():
        chart.scroll_into_view_if_needed()
        chart.and_(page.locator('[aria-busy="false"]')).wait_for()
    page.evaluate("scrollTo({top: 0, behavior: 'instant'})")


def assert_accessible(page):
    """With its charts drawn, axe-core finds no serious fault and nothing sticks out sideways."""
    from axe_playwright_python.sync_playwright import Axe

    draw_charts(page)
    found = Axe().run(page, context={"exclude": [[".chart svg"]]}).response["violations"]
    serious = [fault for fault in found if fault["impact"] in ("serious", "critical")]
    assert not serious, [(fault["help"], fault["nodes"][0]["html"]) for fault in serious]
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth"), "scrolls sideways"
