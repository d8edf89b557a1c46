"""A person at a sheet in Chromium, whose connection can be cut."""

from playwright.sync_api import expect

from apps.hazop.selectors import load_tree

PATIENCE_MS = 20_000
# The line's state lies in the tab's storage, so that it lasts through a reload. "deaf" loses only the answers.
LINE = """
    const send = window.fetch;
    window.fetch = async (url, options) => {
        const line = String(url).includes("/api/") && sessionStorage.line;
        if (line === "cut") throw new TypeError("Failed to fetch");
        const response = await send(url, options);
        if (line === "deaf") throw new TypeError("Failed to fetch");
        if (response.status === 409) {
            const [{ field, index, id }] = (await response.clone().json()).conflicts;
            if (field === "twin") sessionStorage[`twin ${JSON.parse(options.body).operations[index].id} ${id}`] = "";
        }
        return response;
    };
    // Waiting edits are tried again after seconds, which a test need not sit through.
    const later = window.setTimeout;
    window.setTimeout = (action, ms) => later(action, sessionStorage.line && ms <= 3000 ? Math.min(ms, 400) : ms);
"""


class Scribe:
    def __init__(self, page, study=None, url=None):
        self.page = page
        page.context.grant_permissions(["clipboard-read", "clipboard-write"])
        page.add_init_script(LINE)
        page.goto(url or study.url_of("hazop:worksheet"))
        page.wait_for_selector(".grid-status" if url else "[data-ready]")
        self.cards = page.locator(".grid-problems section")
        self.cursor = page.locator("td.is-current")

    def do(self, *steps):
        """Types each step, or presses the keys of one written as <Key Key>."""
        for step in steps:
            if step.startswith("<") and step.endswith(">") and "=" not in step:
                for key in step[1:-1].split():
                    self.page.keyboard.press(key)
            else:
                self.page.keyboard.press(step[0])
                self.page.keyboard.insert_text(step[1:])
        return self

    def cell(self, text):
        return self.page.locator("td", has_text=text).first

    def at(self, text):
        self.cell(text).click(position={"x": 3, "y": 3})
        return self

    def paste(self, text):
        self.page.evaluate("text => navigator.clipboard.writeText(text)", text)
        return self.do("<Control+v>")

    def line(self, state):
        """Make the connection "cut", "deaf", or "" for whole again."""
        self.page.evaluate("state => sessionStorage.line = state", state)
        return self

    def poll(self):
        self.page.evaluate("document.dispatchEvent(new Event('visibilitychange'))")
        return self

    def sees(self, text, count=None):
        cells = self.poll().page.locator("td", has_text=text)
        if count is None:
            expect(cells.first).to_be_attached(timeout=PATIENCE_MS)
        else:
            expect(cells).to_have_count(count, timeout=PATIENCE_MS)
        return self

    def choose(self, label):
        self.cards.get_by_role("button", name=label).first.click()
        return self

    def status(self, text):
        expect(self.page.locator(".grid-status")).to_contain_text(text, timeout=PATIENCE_MS)
        return self

    def saved(self):
        return self.status("Saved")


def written(study):
    tree = load_tree(study)
    return [
        (
            *(row.number, row.cause.deviation.text, row.cause.text, row.text),
            row.before_likelihood + row.before_people,
            [tree.safeguards[pk].text for pk in row.safeguards],
            [tree.recommendations[pk].text for pk in row.recommendations],
        )
        for row in tree.rows()
    ]
