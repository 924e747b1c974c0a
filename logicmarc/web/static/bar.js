// The bar above the findings: what is not saved yet, undoing, the safe fixes and the downloads.
import { applySafeFixes } from "./changing.js";
import { canDownload, download } from "./downloads.js";
import { hasDraft } from "./editor.js";
import { unlessEditing } from "./findings.js";
import { commitText } from "./input.js";
import { counted } from "./notices.js";
import { perform } from "./tasks.js";
import { words } from "./words.js";
import * as work from "./work.js";

const menu = byId("downloads");
const choices = [...menu.querySelectorAll("button")];

export function drawBar() {
  const { records, changes } = work.state;
  const unsaved = [work.hasUnsavedRecords() && words.unsaved_records, work.hasUnsavedAcceptances() && words.unsaved_accepted].filter(Boolean);
  byId("bar").hidden = !(records || work.canUndo() || unsaved.length);
  byId("progress").textContent = changes.size ? counted(words.changed_records, changes.size) : "";
  byId("unsaved").textContent = unsaved.length ? `${words.unsaved}: ${unsaved.join(", ")}` : work.canUndo() ? "" : words.on_a_copy;
  // Not `disabled`, which would drop the focus of the button that was just pressed.
  byId("undo").setAttribute("aria-disabled", !work.canUndo());
  for (const choice of choices) choice.disabled = !canDownload(choice.value);
}

const undo = () => work.canUndo() && unlessEditing(() => perform(() => {
  commitText();
  work.undo();
  return [words.undone];
}));

function closeMenu() {
  if (menu.contains(document.activeElement)) menu.firstElementChild.focus();
  menu.open = false;
}

byId("undo").onclick = undo;
byId("fix-all").onclick = ({ target }) => target.ariaDisabled === "false" && unlessEditing(applySafeFixes);
for (const choice of choices) {
  choice.onclick = () => {
    closeMenu();
    commitText();
    unlessEditing(() => download(choice.value).then(drawBar));
  };
}
menu.addEventListener("keydown", ({ key }) => key === "Escape" && closeMenu());
for (const type of ["click", "focusin"]) document.addEventListener(type, ({ target }) => menu.contains(target) || closeMenu());
document.addEventListener("keydown", (event) => {
  const isTyping = event.target.matches("textarea, input:not([type=checkbox])");
  if (event.key === "z" && (event.ctrlKey || event.metaKey) && !isTyping && byId("bar").checkVisibility()) {
    event.preventDefault();
    undo();
  }
});
addEventListener("beforeunload", (event) => {
  if (work.hasUnsavedRecords() || work.hasUnsavedAcceptances() || hasDraft()) event.preventDefault();
});
