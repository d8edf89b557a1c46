"""A person at a drawing in Chromium. Places are shares of the sheet, as in `files/expected.json`."""

import json
from pathlib import Path

from playwright.sync_api import expect

FILES = Path(__file__).parent / "files"
EXPECTED = json.loads((FILES / "expected.json").read_text())
PATIENCE_MS = 30_000
# Resolves to where the sheet lies in the window, once it has stopped moving.
FRAME = """async () => {
    const script = document.querySelector("script[src$='/worksheet.js'], script[src$='/sheet-page.js']");
    const page = await import(script.src);
    for (let [last, still] = ["", 0]; ; await new Promise(requestAnimationFrame)) {
        const stage = (page.viewer ?? page.worksheet.drawing.viewer)?.stage;
        const now = JSON.stringify(stage?.frame);
        [last, still] = [now, stage?.frame && now === last ? still + 1 : 0];
        if (still < 10) continue;
        const { x, y } = stage.element.getBoundingClientRect();
        return { ...stage.frame, left: stage.frame.left + x, top: stage.frame.top + y };
    }
}"""


def places_in(name, sheet=0):
    return {each["tag"]: (each["x"], each["y"]) for each in EXPECTED[name][sheet]}


class AtDrawing:
    def __init__(self, page):
        self.page = page
        page.wait_for_selector(".dv-stage[data-sharp]", timeout=PATIENCE_MS)
        self.viewer = page.locator(".dv")

    def pixels(self, *places):
        frame = self.page.evaluate(FRAME)
        return [(frame["left"] + x * frame["width"], frame["top"] + y * frame["height"]) for x, y in places]

    def button(self, name):
        self.viewer.get_by_role("button", name=name, exact=True).click()
        return self

    def click(self, *places):
        for pixel in self.pixels(*places):
            self.page.mouse.click(*pixel)
        return self

    def drag(self, *places):
        first, *rest = self.pixels(*places)
        self.page.mouse.move(*first)
        self.page.mouse.down()
        for pixel in rest:
            self.page.mouse.move(*pixel, steps=3)
        self.page.mouse.up()
        return self

    def says(self, part, text):
        expect(self.viewer.locator(part)).to_contain_text(text, timeout=PATIENCE_MS)
        return self

    def lit(self, *tags):
        said = f"Lit: {', '.join(tags)}" if tags else ""
        expect(self.viewer.locator("[data-part=lit]")).to_have_text(said, timeout=PATIENCE_MS)
        return self

    def paint_at(self, place):
        """Red, green, blue and opacity of what is painted over the sheet there."""
        script = """([x, y]) => {
            const canvas = document.querySelector(".dv-canvas");
            const { left, top } = canvas.getBoundingClientRect();
            return [...canvas.getContext("2d").getImageData(x - left, y - top, 1, 1).data];
        }"""
        return self.page.evaluate(script, self.pixels(place)[0])

    def is_painted(self):
        self.pixels()
        script = "canvas => canvas.getContext('2d').getImageData(0, 0, canvas.width, canvas.height).data.some(Boolean)"
        return self.page.locator(".dv-canvas").evaluate(script)

    def saved(self):
        expect(self.page.locator(".grid-status")).to_have_text("Saved", timeout=PATIENCE_MS)
        return self
