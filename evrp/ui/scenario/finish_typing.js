// Streamlit reports a typed cell a moment after it is closed. A click that leaves the page in that
// moment loses either the cell or the click, so such a click waits for the cell to be saved.
(() => {
  if (window.evrpFinishesTyping) return;
  window.evrpFinishesTyping = true;

  const REPORT_MS = 450;
  const LEAVING = "a[data-testid=stPageLink-NavLink], .st-key-scenario-exits button";
  const onThisPage = () => document.querySelector(".st-key-scenario-panel");
  const cellIsOpen = () => document.querySelector(".gdg-clip-region");
  const isRunning = () => document.querySelector("[data-test-script-state=running]");
  const pause = (ms) => new Promise((done) => setTimeout(done, ms));
  let typedAt = -Infinity;

  function noteTyping() {
    const typing = cellIsOpen() || document.activeElement.matches("input, textarea");
    if (typing && onThisPage()) typedAt = performance.now();
  }

  async function holdBack(click) {
    const exit = click.target.closest(LEAVING);
    if (!exit || !click.isTrusted || performance.now() - typedAt > 2 * REPORT_MS) return;
    click.preventDefault();
    click.stopPropagation();
    await pause(REPORT_MS);
    while (isRunning()) await pause(50);
    exit.click();
  }

  // A click on the map falls in another frame, where an open cell does not hear of it.
  function closeCell() {
    if (!onThisPage() || !cellIsOpen() || document.activeElement.tagName !== "IFRAME") return;
    for (const type of ["pointerdown", "mousedown"]) {
      document.body.dispatchEvent(new PointerEvent(type, { bubbles: true }));
    }
  }

  window.addEventListener("pointerdown", noteTyping, true);
  window.addEventListener("keydown", noteTyping, true);
  window.addEventListener("click", holdBack, true);
  window.addEventListener("blur", () => setTimeout(closeCell));
})();
