"""The viewer in Chromium, on an A0 sheet of 2,000 known tags and 40 marks, alone and beside a node of 100 rows."""

import shutil
import statistics
import time
from typing import Any

from benchmarks.drafting import crowded, save
from benchmarks.harness import Bench, percentile
from benchmarks.worksheet import PAINTED, WATCH

REPEATS = 5
MARKED_NODES = 20
SHARP = ".dv-stage[data-sharp]"
FIRST_VIEW = f"""
    window.viewed = new Promise(done => new MutationObserver((_, observer) => {{
        if (!document.querySelector("{SHARP}")) return;
        observer.disconnect();
        {PAINTED}.then(done);
    }}).observe(document, {{attributeFilter: ["data-sharp"], subtree: true}}));
"""
TIME_FRAMES = """() => {
    const starts = (window.frameStarts = []);
    const note = (now) => starts === window.frameStarts && starts.push(now) && requestAnimationFrame(note);
    requestAnimationFrame(note);
}"""
END_FRAMES = """() => {
    const starts = window.frameStarts;
    window.frameStarts = null;
    return starts.slice(1).map((now, at) => now - starts[at]);
}"""


def run(bench: Bench) -> None:
    bench.django()
    from django.test import Client

    from apps.core.access import Actor
    from apps.core.models import User
    from apps.plants.services import create_plant
    from benchmarks.studies import large_study

    user = User.objects.create_user("scribe")
    actor, client = Actor.of_user(user), Client()
    study = large_study(create_plant(actor, code="large", name="Large"), nodes=MARKED_NODES, rows_each=100)
    client.force_login(user)
    with bench.server() as server:
        sheet = _marked_sheet(bench, actor, study)
        contents = f"/api/v1/drawing-sheets/{sheet.pk}/contents/?study={study.pk}"
        timing = bench.time(lambda: client.get(contents), repeat=3)
        bench.report("The sheet's tags and marks, at the server", timing.seconds * 1000, "ms")
        bench.report("  of the processor", timing.cpu_seconds * 1000, "ms")
        _in_chromium(bench, server.url, client.cookies["sessionid"].value, study, sheet)


def _marked_sheet(bench: Bench, actor: Any, study: Any) -> Any:
    """The study's own tags are on it too, so that moving the cursor lights them and moves the sheet."""
    from django.core.files.uploadedfile import SimpleUploadedFile

    from apps.core.writing import writing
    from apps.drawings.models import DrawingFile, Mark, TagPlace
    from apps.drawings.services.filing import Filing, file_sheets
    from apps.drawings.services.uploading import upload
    from apps.plants.models import Item
    from apps.plants.services import ensure_items

    plant, draft = study.plant, crowded(bench.sized(2000))
    file = upload(actor, plant, SimpleUploadedFile("a0.pdf", save(bench.folder / "a0.pdf", [draft]).read_bytes()))
    deadline = time.monotonic() + 600
    while (file := DrawingFile.objects.get(pk=file.pk)).state == "reading" and time.monotonic() < deadline:
        time.sleep(0.2)
    if file.state != "read":
        raise RuntimeError(f"The sheet was not read. {file.failure}")
    sheet = file.sheets.get()
    file_sheets(actor, plant, [Filing(sheet, sheet.suggested_number, sheet.suggested_revision)], study)
    with writing(actor, plant, "Marked the sheet") as batch:
        for at, node in enumerate(study.nodes.values_list("node", flat=True)):
            top, bottom = at / MARKED_NODES, (at + 0.8) / MARKED_NODES
            line = [[step / 100, top + 0.01 * (step % 2)] for step in range(100)]
            batch.create(Mark(sheet=sheet, node_id=node, points=line))
            corners = [[0.1, top], [0.4, top], [0.4, bottom], [0.1, bottom]]
            batch.create(Mark(sheet=sheet, node_id=node, shape="area", points=corners))
            own = enumerate(Item.objects.filter(node=node), 1)
            batch.create_many(TagPlace(sheet=sheet, tag=item.tag, x=step / 12, y=bottom) for step, item in own)
        ensure_items(batch, list(draft.tags))
    return sheet


def _in_chromium(bench: Bench, url: str, session: str, study: Any, sheet: Any) -> None:
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        context = browser.new_context(base_url=url, viewport={"width": 1920, "height": 1080})
        context.set_default_timeout(120_000)
        context.add_cookies([{"name": "sessionid", "value": session, "url": url}])
        context.add_init_script(WATCH + FIRST_VIEW)
        page = context.new_page()
        tools = context.new_cdp_session(page)
        tools.send("Performance.enable", {"timeDomain": "threadTicks"})
        views = []
        for _ in range(REPEATS):
            tools.send("Network.clearBrowserCache")
            page.goto(f"{sheet.get_absolute_url()}?study={study.pk}")
            views.append(page.evaluate("window.viewed"))
        bench.report("First sharp view, with nothing cached", statistics.median(views), "ms", target=1000)
        _panning(bench, page, tools, "the whole sheet")
        page.get_by_label("Colour the tags by").select_option("no-node")
        _panning(bench, page, tools, "with an overlay")
        for _ in range(4):
            page.get_by_label("Zoom in").click()
        _panning(bench, page, tools, "zoomed in, as tiles come")

        page.goto(study.url_of("hazop:worksheet"))
        page.wait_for_selector(SHARP)
        page.keyboard.press("ArrowRight")
        # In turns, so that both meet the same machine.
        keys: dict[bool, list[float]] = {True: [], False: []}
        for shown in [True, False] * REPEATS:
            keys[shown] += _typing(page)
            page.keyboard.press("Alt+d")
            page.wait_for_timeout(1000)
        for name, share in {"median": 0.5, "95th percentile": 0.95}.items():
            alone, beside = (percentile(keys[shown], share) for shown in (False, True))
            bench.report(f"A key shows, {name}, with no drawing", alone, "ms")
            # Keys show at the next frame, so a smaller difference is chance.
            bench.report(
                "  beside the drawing, which follows the cursor", beside, "ms", target=round(alone + 1000 / 60)
            )
        browser.close()


def _panning(bench: Bench, page: Any, tools: Any, what: str) -> None:
    def processor_ms() -> float:
        metrics = tools.send("Performance.getMetrics")["metrics"]
        return 1000 * next(each["value"] for each in metrics if each["name"] == "TaskDuration")

    page.wait_for_timeout(1000)
    page.wait_for_selector(SHARP)
    page.mouse.move(1300, 800)
    before = processor_ms()
    page.evaluate(TIME_FRAMES)
    page.mouse.down()
    for corner in [(300, 800), (300, 300), (1300, 300), (1300, 800)]:
        page.mouse.move(*corner, steps=25)
    page.mouse.up()
    frames = page.evaluate(END_FRAMES)
    bench.report(f"Longest of {len(frames)} frames, panning {what}", max(frames), "ms", target=50)
    bench.report("  the median frame", statistics.median(frames), "ms")
    bench.report("  the page's processor time a frame", (processor_ms() - before) / len(frames), "ms")


def _typing(page: Any) -> list[float]:
    """Two cells, the second begun while the sheet moves to its row."""
    waits = []
    for key in [*"The pump PV-1", "Enter"] * 2:
        page.keyboard.press(key)
        waits.append(page.evaluate("window.shown"))
    page.wait_for_selector(".grid-status[data-state=saved]")
    return waits
