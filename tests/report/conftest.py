import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

PROGRAMS = {"Chromium": ("chromium", "google-chrome"), "Firefox": ("firefox-esr", "firefox")}
# Firefox has no switch for being offline. With these it can neither look up nor reach any host.
NO_NETWORK = {
    "network.dns.disabled": True,
    "network.trr.mode": 5,
    "network.proxy.type": 1,
    "network.proxy.socks": "127.0.0.1",
    "network.proxy.socks_port": 9,
    "network.proxy.failover_direct": False,
    "network.proxy.allow_bypass": False,
}


@pytest.fixture(scope="module")
def browser(request):
    """Chromium, unless the test asks for another by its parameter."""
    name = getattr(request, "param", "Chromium")
    if not (path := next(filter(None, map(shutil.which, PROGRAMS[name])), None)):
        pytest.skip(f"needs {name} on the PATH")
    with sync_playwright() as playwright:
        if name == "Chromium":
            browser = playwright.chromium.launch(executable_path=path)
        else:
            browser = playwright.firefox.launch(
                channel="moz-firefox", executable_path=path, firefox_user_prefs=NO_NETWORK
            )
        yield browser
        browser.close()


@pytest.fixture
def opened(browser, tmp_path):
    """Open a result's page; any error or request fails the test."""
    is_chromium = browser.browser_type.name == "chromium"
    page, troubles = browser.new_page(offline=is_chromium), []
    for event in ("pageerror", "dialog", "console"):
        page.on(event, lambda trouble: troubles.append(trouble))
    page.on("request", lambda request: request.url.startswith("http") and troubles.append(request))

    def open_page(result):
        result.save(tmp_path / "run")
        page.goto((tmp_path / "run/report.html").as_uri())
        expect(page.locator("#heading")).to_have_text(
            f"Schedule {result.recommended.id} (recommended)"
        )
        return page

    yield open_page
    page.close()
    assert troubles == []
