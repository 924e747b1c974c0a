// The tab for trying a rule or a query on the records as they now are.
import { drawAnswers } from "./answers.js";
import { cardsOf, drawFix, drawWhy, fixOf, isOfInput } from "./cards.js";
import { chosen } from "./choices.js";
import { insert, onSubmit } from "./forms.js";
import { commitText, insertExample } from "./input.js";
import { EDITORS, clearFault, markFaults, markPlaces } from "./marks.js";
import { drawProblem, drawStatus } from "./notices.js";
import { ask } from "./server.js";
import { label, settings, words } from "./words.js";
import { state } from "./work.js";

const panel = byId("try-panel");
const [status, results] = [".status", ".results"].map((selector) => panel.querySelector(selector));
const filled = (id) => (byId(id).value.trim() ? byId(id).value : "");
const remark = (text) => ({ status: [element("p.notice", text)] });
let latest = null;

function show(...parts) {
  panel.classList.remove("outdated");
  status.replaceChildren(...parts.flatMap((part) => part.status ?? []));
  results.replaceChildren(...parts.flatMap((part) => part.results ?? []));
  if (status.getBoundingClientRect().top > innerHeight - 150) status.scrollIntoView({ block: "center" });
}

function drawFindings(answer, sent) {
  const extend = (box, finding, card) => {
    const fix = fixOf(finding, card);
    if (!isOfInput(finding)) box.append(...(fix ? [drawFix(fix)] : []), drawWhy(finding, card, sent));
  };
  const holder = Object.assign(element("div"), { tabIndex: -1 });
  showCards(holder, cardsOf(answer), { words, extend, fieldsOf: (card) => card.fields });
  return { status: drawStatus(answer), results: [holder] };
}

async function tryOut() {
  commitText();
  EDITORS.forEach(clearFault);
  if (!EDITORS.some(filled)) return show(remark(words.need_trial));
  const sent = (latest = { records: state.records, asked: chosen(), parts: { rules: filled("rules"), query: filled("query") } });
  status.replaceChildren(label("working", "p.hint"));
  const answer = await ask("try", sent).catch((error) => error);
  if (latest !== sent) return;
  if (answer instanceof Error) {
    show(answer.places ? {} : { status: [drawProblem(answer.message)] });
    return answer.places && markFaults(answer.places);
  }
  const { answers, findings, has_checks: hasChecks, warnings } = answer;
  markPlaces(warnings, "warning", words.warning_at);
  show(...[
    // The findings bring the same counts of records.
    answers && drawAnswers(findings ? { ...answers, counts: [] } : answers),
    findings && drawFindings(findings, sent),
    hasChecks && !findings && remark(words.need_records),
    !hasChecks && !answers && remark(words.no_checks),
  ].filter(Boolean));
}

export const repeatTrial = () => latest && tryOut();

export function outdateTrial() {
  latest = null;
  panel.classList.toggle("outdated", results.hasChildNodes());
  status.replaceChildren(...(results.hasChildNodes() ? [label("outdated", "p.hint")] : []));
}

onSubmit(byId("trial"), tryOut);
byId("trial-example").onclick = () => {
  commitText();
  if (!state.records) insertExample();
  for (const name of EDITORS) insert(byId(name), settings.trials[name]);
  tryOut();
};
for (const name of EDITORS) byId(name).oninput = outdateTrial;
