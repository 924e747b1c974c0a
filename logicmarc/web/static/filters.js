// The filters, and the counts by check.
import { words } from "./words.js";
import { state } from "./work.js";

const form = byId("filters");
const bars = () => [...byId("chart").querySelectorAll(".bar")];

export const chosenCheck = () => byId("by-check").value;

// `watched` are the keys of the records in hand, which stay in sight whole. `isFew` also shows those without findings.
export function chosenCards(cards, watched, isFew) {
  const severities = SEVERITIES.filter((severity) => byId(`show-${severity}`).checked);
  const [check, text, onlyChanged] = [chosenCheck(), byId("search").value, byId("only-changed").checked];
  const [terms, isOpen] = [termsOf(text), !check && severities.length === SEVERITIES.length];
  const isNamed = ({ id, title }) => terms.every((term) => folded(`${id ?? ""}\n${title ?? ""}`).includes(term));
  for (const bar of bars()) bar.setAttribute("aria-pressed", bar.value === check);
  byId("findings").classList.toggle("only-faulty", byId("only-faulty").checked);
  return narrowed(cards, { severities, check, text }).flatMap((card, index) => {
    if (watched.has(card.key)) return [cards[index]];
    if (onlyChanged && !state.changes.has(card.key)) return [];
    const isClean = !cards[index].findings.length;
    return card.findings.length || (isClean && isOpen && (isFew || onlyChanged) && isNamed(card)) ? [card] : [];
  });
}

function drawBar([check, severity, count], longest, reason) {
  const svg = (name) => document.createElementNS("http://www.w3.org/2000/svg", name);
  const [picture, length] = [svg("svg"), svg("rect")];
  for (const pair of [["width", `${Math.max(1, 100 * count / longest)}%`], ["height", "100%"], ["rx", 2]]) length.setAttribute(...pair);
  picture.setAttribute("aria-hidden", "true");
  picture.append(length);
  const bar = element(`button.bar.${severity}`, element("span", check), " ", element("b", fill("{count}", { count })), picture);
  return Object.assign(bar, { type: "button", value: check, title: reason ?? "", tabIndex: -1 });
}

export function drawCounts({ by_check: counts, kinds }) {
  const [check, focused] = [chosenCheck(), bars().indexOf(document.activeElement)];
  const longest = Math.max(...counts.map(([, , count]) => count));
  byId("chart").replaceChildren(...counts.flatMap((row, index) => [
    ...(row[1] === counts[index - 1]?.[1] ? [] : [element(`h3.${row[1]}`, words[`${row[1]}s`])]),
    drawBar(row, longest, kinds.find((kind) => kind.check === row[0])?.reason),
  ]));
  const stop = bars()[focused] ?? bars()[0];
  if (stop) stop.tabIndex = 0;
  if (focused >= 0) stop?.focus();
  // A check stays chosen when its last finding is gone.
  const ids = [...new Set([check, ...counts.map(([id]) => id)])].filter(Boolean).sort();
  byId("by-check").replaceChildren(new Option(words.all, ""), ...ids.map((id) => new Option(printable(id), id)));
  byId("by-check").value = check;
}

export function clearFilters() {
  [byId("search").value, byId("by-check").value, byId("only-changed").checked] = ["", "", false];
  for (const severity of SEVERITIES) byId(`show-${severity}`).checked = true;
}

export function onFilter(listener) {
  form.oninput = ({ target }) => target.type === "search" && listener();
  form.onchange = ({ target }) => target.type !== "search" && listener();
  form.onsubmit = (event) => event.preventDefault();
  form.onreset = () => setTimeout(listener);
  byId("chart").onclick = ({ target }) => {
    const bar = target.closest(".bar");
    if (!bar) return;
    byId("by-check").value = chosenCheck() === bar.value ? "" : bar.value;
    listener();
    if (form.getBoundingClientRect().top < 0) form.scrollIntoView();
  };
}

// The chart is one stop of the Tab key, however many checks it has.
byId("chart").onkeydown = (event) => {
  const all = bars();
  const at = all.indexOf(event.target);
  const other = all[{ ArrowUp: at - 1, ArrowDown: at + 1, Home: 0, End: all.length - 1 }[event.key]];
  if (!other) return;
  event.preventDefault();
  for (const bar of all) bar.tabIndex = bar === other ? 0 : -1;
  other.focus();
};
