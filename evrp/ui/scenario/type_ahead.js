// On a busy computer a cell takes a moment to open or close. Keys typed in that moment would be
// lost, and "4.5" could become "5", so they wait and are then passed on in order.
//
// Enter and Tab wait too. The grid sets a timer for every key, and if that of the last digit fires
// after Enter, it closes the cell and discards what was typed.
(() => {
  if ("evrpTypesAhead" in window) return;
  Object.assign(window, { evrpTypesAhead: true });

  const PATIENCE_MS = 15000;
  const SCROLL_MS = 2000;
  /** @type {KeyboardEvent[]} */
  const waiting = [];
  let passingOn = false;
  /** @type {HTMLElement | null} */
  let lastGrid = null;

  /** @param {string} selector @returns {HTMLElement | null | undefined} */
  const focused = (selector) => document.activeElement?.closest(selector);
  const inGrid = () => focused("[class*=st-key-table-] canvas");
  const inEditor = () => focused(".gdg-clip-region :is(input, textarea)");
  const elsewhere = () => !inGrid() && !inEditor() && document.activeElement !== document.body;
  /** @param {KeyboardEvent} event */
  const opens = ({ key }) => inGrid() && (key === "Enter" || /^\S$/.test(key));
  /** @param {KeyboardEvent} event */
  const closes = ({ key, shiftKey }) =>
    inEditor() && !focused("[role=combobox]") && (key === "Tab" || (key === "Enter" && !shiftKey));

  /**
   * Lets the grid's timers run at least once.
   * @param {() => unknown} holds
   * @param {number} [patience]
   */
  async function until(holds, patience = PATIENCE_MS) {
    const deadline = performance.now() + patience;
    do await new Promise((go) => setTimeout(go, 4));
    while (!elsewhere() && !holds() && performance.now() < deadline);
  }

  /**
   * Says whether the grid took the key.
   * @param {KeyboardEvent} event
   */
  function press({ key, code, keyCode, shiftKey }) {
    const options = { key, code, keyCode, shiftKey, bubbles: true, cancelable: true };
    return !document.activeElement?.dispatchEvent(new KeyboardEvent("keydown", options));
  }

  /** @param {KeyboardEvent} event */
  async function open(event) {
    let taken = press(event);
    // It ignores a key until the selected cell has scrolled into view.
    if (!taken) await until(() => (taken = press(event)), SCROLL_MS);
    if (taken) await until(inEditor);
  }

  /** @param {KeyboardEvent} event @param {HTMLElement} editor */
  async function close(event, editor) {
    press(event);
    await until(() => !editor.isConnected);
    // The grid focuses a stand-in for an earlier cell, which is removed once that scrolls away.
    if (!elsewhere()) lastGrid?.focus({ preventScroll: true });
  }

  /** @param {KeyboardEvent} event */
  async function passOn(event) {
    const editor = inEditor();
    if (opens(event)) await open(event);
    else if (editor && closes(event)) await close(event, editor);
    else if (editor && event.key.length === 1) document.execCommand("insertText", false, event.key);
    else if (editor && event.key === "Backspace") document.execCommand("delete");
    else press(event);
  }

  async function catchUp() {
    passingOn = true;
    while (waiting.length) {
      await until(() => inGrid() || inEditor());
      if (elsewhere()) waiting.length = 0;
      else await passOn(/** @type {KeyboardEvent} */ (waiting.shift()));
    }
    passingOn = false;
  }

  /** @param {KeyboardEvent} event */
  function onKey(event) {
    if (!event.isTrusted || event.isComposing || event.ctrlKey || event.metaKey) return;
    if (passingOn ? elsewhere() : !opens(event) && !closes(event)) return;
    event.preventDefault();
    event.stopPropagation();
    waiting.push(event);
    if (!passingOn) catchUp();
  }

  window.addEventListener("focusin", () => (lastGrid = inGrid() ?? lastGrid), true);
  window.addEventListener("keydown", onKey, true);
})();
