// The choice of rule sets and of their parameters, such as the scope.
import { label, settings, words } from "./words.js";

const WHOLE_RECORD = ["handbook", "nkp-core", "marc21"];
const boxes = [...document.querySelectorAll("#sets input")];
const params = new Map();
const listed = new Set();
let parameters = settings.parameters;
let changed = () => {};

export const onChoice = (listener) => { changed = listener; };
export const chosen = () => ({
  sets: boxes.filter((box) => box.checked).map((box) => box.value),
  params: [...params],
  listed: [...listed],
});

const nameOf = (name) => words[`param ${name}`] ?? name;
const valueOf = (name, value) => words[`param ${name}=${value}`] ?? value;
export const describe = (name, value) => `${nameOf(name)}: ${valueOf(name, value)}`;

function choose(change) {
  change();
  draw();
  changed();
}

export const set = (name, value) => choose(() => params.set(name, value));
export const list = (id) => choose(() => listed.add(id));
export const chooseAll = () => choose(() => {
  for (const box of boxes) box.checked ||= WHOLE_RECORD.includes(box.value);
  listed.clear();
});

function drawParameter({ name, value, choices }) {
  const select = element("select", choices.map((each) => new Option(valueOf(name, each), each)));
  Object.assign(select, { id: `param-${name}`, value: params.get(name) ?? value, onchange: () => set(name, select.value) });
  return element("label", nameOf(name), " ", select);
}

function drawListed(id) {
  const box = Object.assign(element("input"), { type: "checkbox", checked: true, onchange: () => choose(() => listed.delete(id)) });
  return element("label", box, " ", label("listed"), " ", element("code", id));
}

// The parameters are those of the sets that ran last.
export function draw(latest = parameters) {
  const look = JSON.stringify([latest, chosen(), words.check]);
  parameters = latest;
  if (byId("parameters").look === look) return;
  const focused = byId("parameters").contains(document.activeElement) && document.activeElement.id;
  byId("parameters").look = look;
  byId("parameters").replaceChildren(...parameters.map(drawParameter), ...[...listed].map(drawListed));
  if (focused) byId(focused)?.focus();
}

// What is listed may be unknown to other sets.
for (const box of boxes) box.onchange = () => choose(() => listed.clear());
draw();
