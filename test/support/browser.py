"""Debian's Chromium, headless, kept off the network."""

from contextlib import contextmanager

from playwright.sync_api import expect, sync_playwright

from support.tools import require_tool

_FLAGS = (
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--no-proxy-server",
)
PATIENCE_MS = 60_000


@contextmanager
def chromium():
    path = require_tool("chromium", "chromium")
    expect.set_options(timeout=PATIENCE_MS)
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=path, args=_FLAGS)
        try:
            yield browser
        finally:
            browser.close()
