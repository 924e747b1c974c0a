// What the page's forms share.
import { drawProblem } from "./notices.js";
import { button, label, translate } from "./words.js";

export function onSubmit(form, action) {
  form.onsubmit = (event) => {
    event.preventDefault();
    action();
  };
  form.onkeydown = (event) => {
    if (event.key === "Enter" && (event.ctrlKey || event.metaKey)) form.onsubmit(event);
  };
}

// Inserted as if typed, so that Ctrl+Z brings back what was there.
export function insert(area, text) {
  area.select();
  area.focus();
  if (!document.execCommand("insertText", false, text)) area.value = text;
  area.scrollTop = 0;
}

// A form inside a card. It outlives the card, which is drawn anew after every check, so what was typed stays.
export function inlineForm(kind, { control, name, hint, confirm, submit, cancel }) {
  const fault = element("div");
  fault.setAttribute("role", "alert");
  const buttons = element("div.actions", label(confirm, "button.primary"), button("cancel", cancel));
  const form = element(`form.${kind}`, element("label", label(name, "b"), hint ? label(hint, "span.hint") : null, control), fault, buttons);
  onSubmit(form, submit);
  form.addEventListener("keydown", ({ key }) => key === "Escape" && cancel());
  return {
    fail: ({ message }) => fault.replaceChildren(drawProblem(message)),
    drawn: () => { translate(form); return form; },
  };
}
