
// The report's filters, search and chart.

// The page starts on the opening cards, and takes all of them when the browser has read it to its end.
const opening = JSON.parse(byId("opening").textContent);
const { words, block: blockSize } = opening;
const { kinds } = opening;
let cards = unpackCards(opening);
let complete = false;
const bars = [...document.querySelectorAll(".bar")];
const parsed = new Promise((resolve) => document.addEventListener("DOMContentLoaded", resolve));
const blocks = new Map();

async function unpackBlock(number) {
  if (number > 0) await parsed;
  const bytes = Uint8Array.from(atob(byId(`block-${number}`).textContent), (byte) => byte.charCodeAt(0));
  return new Response(new Response(bytes).body.pipeThrough(new DecompressionStream("deflate"))).json();
}

async function fieldsOf(card) {
  const number = Math.floor(card.index / blockSize);
  if (!blocks.has(number)) blocks.set(number, unpackBlock(number));
  return (await blocks.get(number))[card.index % blockSize];
}

function filter() {
  const [check, tag, file, text] = ["check", "tag", "file", "search"].map((id) => byId(id).value);
  const severities = SEVERITIES.filter((severity) => byId(`show-${severity}`).checked);
  const chosen = narrowed(cards, { severities, check, tag, file, text }).filter(({ findings }) => findings.length);
  const count = countFindings(chosen);
  for (const bar of bars) bar.setAttribute("aria-pressed", bar.value === check);
  const verdict = count ? fill(words.matching, { findings: count, records: chosen.length }) : words.no_match;
  byId("matching").textContent = complete ? verdict : words.loading;
  byId("findings").classList.toggle("only-faulty", byId("only-faulty").checked);
  showCards(byId("findings"), chosen, { words, fieldsOf });
}

function offer(id, values) {
  for (const value of new Set(values)) if (value) byId(id).append(new Option(printable(value), value));
}

offer("check", kinds.map((kind) => kind.check).sort());
offer("tag", kinds.map((kind) => kind.tag).sort());
for (const bar of bars) {
  bar.onclick = () => {
    byId("check").value = byId("check").value === bar.value ? "" : bar.value;
    filter();
    if (byId("filters").getBoundingClientRect().top < 0) byId("filters").scrollIntoView();
  };
}
byId("filters").oninput = (event) => event.target.type === "search" && filter();
byId("filters").onchange = (event) => event.target.type !== "search" && filter();
byId("filters").onsubmit = (event) => event.preventDefault();
byId("filters").onreset = () => setTimeout(filter);
filter();
parsed.then(() => {
  const index = JSON.parse(byId("index").textContent);
  [cards, complete] = [unpackCards(index), true];
  offer("file", cards.map((card) => card.file));
  filter();
});
