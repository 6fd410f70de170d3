"""Typing in one of the Scenario page's tables, which Streamlit paints on a canvas."""

from playwright.sync_api import expect

TABS = {
    "points": "Demand points",
    "needs": "Needs",
    "supplies": "Supplies",
    "centers": "Centers",
    "vehicle_types": "Vehicles",
}
HEADER_HEIGHT, ROW_HEIGHT = 33, 30


class Table:
    """Rows and columns count from 0; column 0 is the id."""

    def __init__(self, app, name):
        self.app, self.page = app, app.page
        self.page.get_by_role("tab", name=TABS[name]).click()
        self.box = self.page.locator(f".st-key-table-{name}")
        self._markers = name != "needs"  # the column of ticks, where rows can be deleted
        self.editor = self.page.locator(".gdg-clip-region").locator("input, textarea")

    def cell(self, row, column):
        return self.box.get_by_test_id(f"glide-cell-{column + self._markers}-{row}")

    def type(self, row, column, text):
        self.select(row, column)
        self.start_typing(text)
        self.finish_typing()
        self.app.idle()

    def select(self, row, column):
        self._click(row, 55 if self._markers else 20)
        expect(self.cell(row, 0)).to_have_attribute("aria-selected", "true")
        for _ in range(column):
            self.page.keyboard.press("ArrowRight", delay=25)
        expect(self.cell(row, column)).to_have_attribute("aria-selected", "true")

    def start_typing(self, text):
        self.page.keyboard.press("Enter")
        self.editor.fill(text)
        self.page.wait_for_timeout(100)

    def finish_typing(self):
        """The cell below is then selected."""
        self.editor.press("Enter")
        expect(self.editor).to_have_count(0)
        expect(self.box.locator("canvas:focus-within")).to_have_count(1)

    def add_row(self):
        self._tool("Add row")

    def delete(self, row):
        self._click(row, 15)
        self._tool("Delete row(s)")

    def _tool(self, name):
        self.box.locator(".dvn-scroller").hover()
        self.box.get_by_role("button", name=name).click()
        self.app.idle()

    def _click(self, row, x):
        self.cell(row, 0).wait_for(state="attached")
        y = HEADER_HEIGHT + (row + 0.5) * ROW_HEIGHT
        grid = self.box.locator(".dvn-scroller")
        grid.hover(position={"x": x, "y": y})
        self.page.wait_for_timeout(200)  # the grid misses a click straight after a scroll
        grid.click(position={"x": x, "y": y}, delay=30)
