// Accepts a finding with a reason, lists what is accepted, and opens a baseline.
import { about } from "./changing.js";
import { preview, request } from "./checking.js";
import { inlineForm } from "./forms.js";
import { counted } from "./notices.js";
import { ask } from "./server.js";
import { perform } from "./tasks.js";
import { button, words } from "./words.js";
import * as work from "./work.js";

const LISTED_AT_ONCE = 50;
let current = null;
let lastReason = "";
let listed = LISTED_AT_ONCE;

export let baselineName = null;

// A finding is known by its field's content, as in the baseline.
const identity = (card, { kind, position }) => JSON.stringify([card.key, kind.check, kind.severity, position, card.fields[position - 1]]);

export const drawReasonForm = (card, finding) => current?.identity === identity(card, finding) && current.form.drawn();

// The last reason is offered again, since one often serves many findings.
export async function askReason(card, finding, redraw) {
  const input = Object.assign(element("input"), { type: "text", value: lastReason, required: true, pattern: ".*\\S.*" });
  const cancel = () => {
    current = null;
    redraw();
  };
  const submit = () => input.reportValidity() && perform(async () => {
    lastReason = input.value;
    const [{ id, title }, { kind, position }, before] = [card, finding, work.state];
    const sent = request({ ...about(card), id, title, check: kind.check, position, text: lastReason });
    const answer = await ask("accept", { ...sent, records: null });
    if (current?.form === form) current = null;
    work.accept([answer.entry]);
    if (work.state.origin === before.origin && work.state.changes.get(card.key) === card.change) preview(answer.preview);
    return [words.accepted];
  }, form.fail);
  const form = inlineForm("accepting", { control: input, name: "why_accepted", confirm: "accept", submit, cancel });
  current = { identity: identity(card, finding), form };
  await redraw();
  input.focus();
  input.select();
}

export const isBaseline = async (file) => /^\s*\{\s*"logicmarc_baseline"/.test(await file.slice(0, 100).text());

export const openBaseline = (file) => perform(async () => {
  const { entries, remarks } = await ask("entries", { asked: { baseline_name: file.name }, parts: { baseline: await file.arrayBuffer() } });
  baselineName = file.name;
  work.accept(entries, { areFromFile: true });
  return [fill(words.opened_baseline, { count: entries.length }), remarks];
});

function drawEntry(entry) {
  const withdraw = button("withdraw", () => perform(() => {
    work.withdraw(entry);
    byId(work.state.accepted.length ? "accepted-count" : "open-baseline").focus();
    return [words.withdrawn];
  }));
  const heading = element("p", element("b", entry.id ?? entry.title ?? words.untitled), " ", element("code", entry.check));
  return element("li", element("div", heading, entry.field && element("code", entry.field), element("p.hint", entry.reason ?? "")), withdraw);
}

// The newest come first.
export function drawAccepted() {
  const { accepted } = work.state;
  byId("accepted").hidden = !accepted.length;
  byId("accepted-count").textContent = counted(words.accepted_findings, accepted.length);
  byId("accepted-list").replaceChildren(...accepted.slice(-listed).reverse().map(drawEntry));
  byId("more-accepted").hidden = accepted.length <= listed;
}

byId("more-accepted").onclick = () => {
  const first = listed;
  listed *= 4;
  drawAccepted();
  byId("accepted-list").children[first].querySelector("button").focus();
};
byId("open-baseline").onclick = () => byId("baseline-file").click();
byId("baseline-file").onchange = async ({ target }) => {
  if (target.files.length) await openBaseline(target.files[0]);
  target.value = "";
};
