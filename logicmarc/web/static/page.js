// Joins the parts of the page.
import { drawAccepted } from "./accepting.js";
import { drawBar } from "./bar.js";
import * as choices from "./choices.js";
import { hasDraft } from "./editor.js";
import { checkAgain, outdate, unlessEditing } from "./findings.js";
import { onSubmit } from "./forms.js";
import { commitText, drawInput, insertExample, onTyping } from "./input.js";
import { showFindingsTab } from "./tabs.js";
import { announce } from "./tasks.js";
import { outdateTrial, repeatTrial } from "./trial.js";
import { label, speak } from "./words.js";
import * as work from "./work.js";

function refresh() {
  drawInput();
  drawBar();
  drawAccepted();
  checkAgain();
}

work.onChange(() => {
  announce("");
  outdateTrial();
  refresh();
});
choices.onChoice(() => {
  outdateTrial();
  if (!commitText()) checkAgain();
});
onTyping(() => {
  outdate();
  outdateTrial();
});
onSubmit(byId("input"), () => {
  showFindingsTab();
  if (!commitText()) checkAgain();
  if (!work.state.records) byId("status").replaceChildren(label("need_records", "p.notice"));
});
// Typing over the input would leave the edit without its record.
byId("text").addEventListener("beforeinput", (event) => {
  if (!hasDraft()) return;
  event.preventDefault();
  unlessEditing(() => {});
});
byId("example").onclick = () => {
  showFindingsTab();
  insertExample();
};
byId("skip").onclick = (event) => {
  event.preventDefault();
  byId("findings").focus();
};
for (const button of document.querySelectorAll(".languages button")) {
  button.onclick = () => {
    speak(button.lang);
    history.replaceState(null, "", `?lang=${button.lang}`);
    announce("");
    choices.draw();
    if (!commitText()) refresh();
    repeatTrial();
  };
}
drawBar();
