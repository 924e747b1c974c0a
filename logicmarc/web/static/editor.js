// Edits one record in its card, as text.
import { about, changeRecord } from "./changing.js";
import { inlineForm } from "./forms.js";
import { ask } from "./server.js";
import { perform } from "./tasks.js";
import { words } from "./words.js";

let current = null;

export const editedKey = () => current?.key;
export const hasDraft = () => Boolean(current && current.area.value !== current.text);
export const drawEditor = () => current.form.drawn();
export const focusEditor = () => current?.area.focus();
export const closeEditor = () => { current = null; };

function selectLine(area, number) {
  const end = area.value.split("\n").slice(0, number).join("\n").length;
  // In this order, since it is the focus that scrolls to the caret.
  area.blur();
  area.setSelectionRange(end, end);
  area.focus();
}

// The caret starts at the first field with a finding. `redraw` shows the card, with the editor or without it.
export const openEditor = (card, redraw) => perform(async () => {
  const { text } = await ask("text", { asked: { fields: card.fields } });
  if (hasDraft()) return;
  const area = Object.assign(element("textarea"), { value: text, spellcheck: false, rows: Math.min(card.fields.length + 2, 26) });
  const cancel = () => {
    if (hasDraft() && !confirm(words.discard_draft)) return;
    closeEditor();
    redraw();
  };
  const submit = () => {
    if (area.readOnly) return;
    area.readOnly = true;
    perform(async () => {
      if (await changeRecord("edit", { ...about(card), text: area.value }, closeEditor)) return [words.edited];
      redraw();
      return [words.unchanged];
    }, (error) => {
      area.readOnly = false;
      form.fail(error);
      if (error.line) selectLine(area, error.line);
    });
  };
  const form = inlineForm("editing", { control: area, name: "edit_record", hint: "edit_hint", confirm: "save_edit", submit, cancel });
  current = { key: card.key, area, text, form };
  await redraw();
  selectLine(area, card.findings.find(({ position }) => position)?.position ?? 1);
});
