// On a busy computer a cell takes a moment to close. Keys typed in that moment would be lost, and
// "4.5" could become "5", so they wait and are then passed on in order.
(() => {
  if (window.evrpTypesAhead) return;
  window.evrpTypesAhead = true;

  const PATIENCE_MS = 1000;
  const CLOSING_KEYS = ["Enter", "Tab"];
  const waiting = [];
  let closing = null; // the editor that was told to close
  let passingOn = false;

  const focusedEditor = () =>
    document.activeElement.closest(".gdg-clip-region :is(input, textarea):not([role=combobox])");
  const inGrid = () => document.activeElement.closest("[class*=st-key-table-] canvas");

  async function until(holds) {
    const deadline = performance.now() + PATIENCE_MS;
    while (!holds() && performance.now() < deadline) await new Promise((go) => setTimeout(go, 5));
  }

  async function passOn({ key, code, keyCode, shiftKey }) {
    const editor = focusedEditor();
    if (editor && key.length === 1) document.execCommand("insertText", false, key);
    else if (editor && key === "Backspace") document.execCommand("delete");
    else if (editor || inGrid()) {
      const press = { key, code, keyCode, shiftKey, bubbles: true, cancelable: true };
      document.activeElement.dispatchEvent(new KeyboardEvent("keydown", press));
      if (editor && CLOSING_KEYS.includes(key)) closing = editor;
      else if (!editor && (key.length === 1 || key === "Enter")) await until(focusedEditor);
    }
    await new Promise(requestAnimationFrame);
  }

  async function catchUp() {
    passingOn = true;
    while (closing || waiting.length) {
      if (closing) await until(() => !closing.isConnected && inGrid());
      closing = null;
      if (waiting.length) await passOn(waiting.shift());
    }
    passingOn = false;
  }

  function onKey(event) {
    if (!event.isTrusted || event.isComposing || event.ctrlKey || event.metaKey) return;
    if (passingOn && (focusedEditor() || inGrid() || document.activeElement === document.body)) {
      event.preventDefault();
      event.stopPropagation();
      waiting.push(event);
    } else if (CLOSING_KEYS.includes(event.key) && !event.shiftKey && focusedEditor()) {
      closing = focusedEditor();
      if (!passingOn) catchUp();
    }
  }

  window.addEventListener("keydown", onKey, true);
})();
