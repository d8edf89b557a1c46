"""Every kind of page in Chromium: axe-core finds nothing serious, none scrolls sideways, and text stays text."""

import shutil
import subprocess
import tarfile
import tempfile
from collections import defaultdict
from collections.abc import Callable
from pathlib import Path

from playwright.sync_api import Browser, Page, ViewportSize, sync_playwright

from benchmarks.checks import CannotRun, expect, say
from drills.crawl import crawl
from drills.site import Site

AXE = "axe-core@4.11.0"
LAPTOP, PHONE = ViewportSize(width=1366, height=768), ViewportSize(width=375, height=667)
SERIOUS = """async () => (await axe.run({resultTypes: ["violations"]})).violations
    .filter(rule => ["serious", "critical"].includes(rule.impact))
    .map(rule => [rule.help, rule.nodes[0].html.slice(0, 160) + " " + (rule.nodes[0].any[0]?.message ?? "")])"""
TOO_WIDE = """() => {
    const page = document.documentElement, beyond = page.scrollWidth - page.clientWidth;
    const clipped = each => each && (getComputedStyle(each).overflowX !== "visible" || clipped(each.parentElement));
    const culprit = [...document.querySelectorAll("body *")]
        .find(each => each.getBoundingClientRect().right > page.clientWidth + 1 && !clipped(each.parentElement));
    return beyond > 1 ? [["It scrolls sideways", `${beyond} px: ${culprit?.outerHTML.slice(0, 120)}`]] : [];
}"""
AS_MARKUP = """() => [...document.querySelectorAll("zq, [zq]")]
    .slice(0, 1).map(each => ["Text became markup", each.parentElement.outerHTML.slice(0, 160)])"""
Faults = dict[str, list[str]]
Visit = tuple[str, str, ViewportSize, Callable[[Page], list[list[str]]]]


def _fetch_axe() -> str:
    if not shutil.which("npm"):
        raise CannotRun("npm is not installed.")
    with tempfile.TemporaryDirectory() as folder:
        if subprocess.run(["npm", "pack", "--silent", AXE], cwd=folder, stdout=subprocess.DEVNULL).returncode:
            raise CannotRun(f"npm could not fetch {AXE}.")
        with tarfile.open(next(Path(folder).glob("*.tgz"))) as package:
            script = package.extractfile("package/axe.min.js")
            assert script
            return script.read().decode()


def _visit_all(
    browser: Browser, url: str, session: str, size: ViewportSize, look: Callable[[Page], list[list[str]]]
) -> tuple[int, Faults]:
    faults: Faults = defaultdict(list)
    with browser.new_context(base_url=url, viewport=size) as context:
        context.add_cookies([{"name": "sessionid", "value": session, "url": url}])
        page, visited = context.new_page(), []
        page.on("pageerror", lambda error: faults["A script failed"].append(f"{visited[-1]}: {error}"))
        page.on("console", lambda line: "Security Policy" in line.text and faults[line.text].append(visited[-1]))

        def html_of(address: str) -> str:
            reply = context.request.get(address)
            if reply.status >= 400:
                faults[f"A link gives {reply.status}"].append(address)
            # A file, or a fragment for a popover, is not a page.
            if not reply.body()[:100].lstrip().lower().startswith(b"<!doctype html"):
                return ""
            visited.append(address)
            page.goto(address)
            page.wait_for_timeout(300)  # For what the page's scripts fetch.
            for fault, where in look(page):
                faults[fault].append(f"{address}: {where}")
            return page.content()

        list(crawl(html_of))
    return len(visited), faults


def run() -> None:
    if not (chromium := shutil.which("chromium")):
        raise CannotRun("chromium is not installed.")
    axe = _fetch_axe()

    def with_axe(page: Page) -> list[list[str]]:
        page.evaluate(axe)
        return page.evaluate(SERIOUS)

    def narrow(page: Page) -> list[list[str]]:
        return page.evaluate(TOO_WIDE)

    def as_text(page: Page) -> list[list[str]]:
        return page.evaluate(AS_MARKUP) + page.evaluate(TOO_WIDE)

    plain: list[Visit] = [
        ("supervisor", "on a phone", PHONE, narrow),
        ("administrator", "with axe", LAPTOP, with_axe),
        ("visitor", "with axe", LAPTOP, with_axe),
    ]
    count = 0
    with sync_playwright() as playwright, playwright.chromium.launch(executable_path=chromium) as browser:
        with browser.new_page() as blank:
            blank.set_content("<button></button>")
            expect(with_axe(blank), "axe finds nothing wrong with a button that has no name.")
        for awkward, visits in [(False, plain), (True, [("administrator", "among awkward text", LAPTOP, as_text)])]:
            with Site("sqlite") as site:
                sessions = site.seed("examples", awkward)
                site.start("web")
                for who, how, size, look in visits:
                    pages, faults = _visit_all(browser, site.url, sessions.get(who, "none"), size, look)
                    say(f"Pages opened by the {who} {how}: {pages}.")
                    for fault, places in faults.items():
                        say("\n      ".join([f"{fault}:", *places]))
                        count += len(places)
    expect(not count, f"{count} faults.")
