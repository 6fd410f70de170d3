// Streamlit reports a typed cell a moment after it is closed, and drops a report that the server has
// not read when the page changes. So a click that leaves the page waits for the server's receipt.
(() => {
  if ("evrpFinishesTyping" in window) return;
  Object.assign(window, { evrpFinishesTyping: true });

  const STEP_MS = 50;
  const REPORT_MS = 450;
  const PATIENCE_MS = 30000;
  const LEAVING = "a[data-testid=stPageLink-NavLink], .st-key-scenario-exits button";
  const onThisPage = () => document.querySelector(".st-key-scenario-panel");
  const cellIsOpen = () => document.querySelector(".gdg-clip-region");
  /** @returns {HTMLElement | null} */
  const receipt = () => document.querySelector("[class*=st-key-receipt-] button");
  /** @param {number} ms */
  const pause = (ms) => new Promise((done) => setTimeout(done, ms));
  let typed = false;

  function noteTyping() {
    const typing = cellIsOpen() || document.activeElement?.closest("input, textarea, canvas");
    if (typing && onThisPage()) typed = true;
  }

  /**
   * In steps, so that on a busy browser the table's own timers still come first.
   * @param {number} ms
   */
  async function wait(ms, until = () => false) {
    for (let waited = 0; waited < ms && !until(); waited += STEP_MS) await pause(STEP_MS);
  }

  /** @param {MouseEvent} click */
  async function holdBack(click) {
    const exit = click.target instanceof Element && click.target.closest(LEAVING);
    if (!(exit instanceof HTMLElement) || !click.isTrusted || !typed || !onThisPage()) return;
    click.preventDefault();
    click.stopPropagation();
    await wait(REPORT_MS);
    const button = receipt();
    button?.click(); // its request carries every cell, and the answer replaces the button
    await wait(PATIENCE_MS, () => !button?.isConnected);
    typed = false;
    exit.click();
  }

  // A click on the map falls in another frame, where an open cell does not hear of it.
  function closeCell() {
    if (!onThisPage() || !cellIsOpen() || document.activeElement?.tagName !== "IFRAME") return;
    for (const type of ["pointerdown", "mousedown"]) {
      document.body.dispatchEvent(new PointerEvent(type, { bubbles: true }));
    }
  }

  window.addEventListener("pointerdown", noteTyping, true);
  window.addEventListener("keydown", noteTyping, true);
  window.addEventListener("click", holdBack, true);
  window.addEventListener("blur", () => setTimeout(closeCell));
})();
