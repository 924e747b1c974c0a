// Draws records with their findings, for the report and the local page.
// Text from records and rules reaches the document only as text nodes.
"use strict";

const CARDS_ON_A_PAGE = 20;
const SEVERITIES = ["error", "warning", "note"];
const UNPRINTABLE = /[\x00-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069]/g;

const byId = (id) => document.getElementById(id);

function printable(text) {
  return String(text).replace(UNPRINTABLE, (character) => {
    const code = character.charCodeAt(0).toString(16);
    return code.length > 2 ? `\\u${code}` : `\\x${code.padStart(2, "0")}`;
  });
}

// `kind` is a tag name and its classes, as in "p.hint". Null and false children are left out.
function element(kind, ...children) {
  const [name, ...classes] = kind.split(".");
  const made = document.createElement(name);
  if (classes.length) made.className = classes.join(" ");
  for (const child of children.flat()) {
    if (child !== null && child !== false) made.append(child instanceof Node ? child : printable(child));
  }
  return made;
}

function fill(text, values) {
  return text.replace(/\{(\w+)\}/g, (_, name) => values[name].toLocaleString(document.documentElement.lang));
}

// The compact form is described in cards.py.
function unpackCards({ cards, kinds, texts }) {
  return cards.map(([file, ordinal, id, title, findings], index) => ({
    index, file, ordinal, id, title,
    findings: findings.map(([kind, message, position, marks, field]) => (
      { kind: kinds[kind], message: texts[message], position, marks, field: texts[field] }
    )),
  }));
}

const gravest = (findings) => SEVERITIES.find((severity) => findings.some(({ kind }) => kind.severity === severity));

// A mark such as "/35-37" names positions of a control field, from 0.
function covers(marks, position) {
  return marks.some((mark) => {
    const [, first, last] = /^\/(\d+)(?:-(\d+))?$/.exec(mark) ?? [];
    return first <= position && position <= (last ?? first);
  });
}

function drawPositions(text, findings, part) {
  const runs = [];
  [...text].forEach((character, position) => {
    const key = findings.map(({ marks }) => covers(marks, position)).join();
    if (runs.at(-1)?.key === key) runs.at(-1).text += character;
    else runs.push({ key, position, text: character });
  });
  return runs.map((run) => part("positions", (marks) => covers(marks, run.position), run.text));
}

function drawField([tag, text, ind1, ind2, subfields], findings) {
  const part = (kind, concerns, ...content) => {
    const severity = gravest(findings.filter(({ marks }) => concerns(marks)));
    return element(severity ? `mark.${kind}.${severity}` : `span.${kind}`, ...content);
  };
  const head = part("tag", (marks) => !marks.length, tag);
  if (text !== null) return element("div.field", head, " ", element("span.content", drawPositions(text, findings, part)));
  const indicator = (name, value) => part("indicator", (marks) => marks.includes(name), value ?? "");
  const content = subfields.map(([code, value], index) => (
    part("subfield", (marks) => marks.includes(index + 1), element("b", `$${code}`), element("bdi", value))
  ));
  const indicators = element("span", indicator("ind1", ind1), indicator("ind2", ind2));
  return element("div.field", head, " ", indicators, " ", element("span.content", content));
}

function drawFinding({ kind, message }, words) {
  const linked = (name) => (
    name === "source" && /^https?:\/\//.test(kind.link ?? "")
      ? Object.assign(element("a", kind.source), { href: kind.link, target: "_blank", rel: "noreferrer" })
      : kind[name]
  );
  const about = (name) => (
    Boolean(kind[name]) && kind[name] !== message && element("p.about", element("b", `${words[name]}: `), linked(name))
  );
  return element(
    `div.finding.${kind.severity}`,
    element("p.verdict", element("span.badge", words[kind.severity]), " ", element("code", kind.check)),
    element("p.message", message),
    about("reason"),
    about("source"),
  );
}

// Green only where every check looked, and none of its findings is left out.
function drawStanding({ unchecked, findings, mayHaveMore }, words) {
  if (unchecked) return element("span.badge.unchecked", words.unchecked);
  if (findings.length) return null;
  return mayHaveMore ? element("span.badge.unchecked", words.none_shown) : element("span.badge.clean", words.clean);
}

// `extend(box, finding, card, fields)` may add to the box of each finding.
function drawCard(card, fields, words, extend) {
  const row = (left, findings) => {
    if (!findings.length) return element("div.row.sound", left);
    const boxes = findings.map((finding) => {
      const box = drawFinding(finding, words);
      extend?.(box, finding, card, fields);
      return box;
    });
    return element(`div.row.faulty.${gravest(findings)}`, left, element("div.beside", boxes));
  };
  const byPosition = new Map();
  for (const finding of card.findings) {
    if (!byPosition.has(finding.position)) byPosition.set(finding.position, []);
    byPosition.get(finding.position).push(finding);
  }
  const at = (position) => byPosition.get(position) ?? [];
  const whole = card.ordinal === null ? words.whole_file : fields.length ? words.whole_record : words.unread_record;
  const place = [card.file, card.ordinal && `${words.record.toLowerCase()} ${card.ordinal}`].filter(Boolean);
  return element(
    "article.card",
    element(
      "header",
      element("h3", card.title || (fields.length ? words.untitled : whole)),
      card.id !== null && element("code.id", card.id),
      drawStanding(card, words),
      element("span.place", place.join(", ")),
    ),
    at(0).length > 0 && row(element("div.whole", whole), at(0)),
    fields.map((field, index) => row(drawField(field, at(index + 1)), at(index + 1))),
  );
}

function drawPager(page, pages, words, turn) {
  const button = (name, to) => {
    const made = element(`button.${name}`, words[name]);
    Object.assign(made, { type: "button", disabled: to < 1 || to > pages, onclick: () => turn(to) });
    return made;
  };
  const input = Object.assign(element("input"), { type: "number", min: 1, max: pages, value: page });
  input.onchange = () => turn(Math.min(Math.max(Math.round(input.valueAsNumber) || 1, 1), pages));
  const label = element("label", words.page, " ", input, " ", fill(words.of_pages, { pages }));
  const pager = element("nav.pager", button("previous", page - 1), label, button("next", page + 1));
  pager.setAttribute("aria-label", words.pages);
  return pager;
}

// Shows one page of the cards in `holder`. `view` has `words`, `fieldsOf(card)` and perhaps `extend` and
// `finish(article, card)`.
async function showCards(holder, cards, view, wanted = 1) {
  const pages = Math.ceil(cards.length / CARDS_ON_A_PAGE);
  const page = (holder.page = Math.max(1, Math.min(wanted, pages)));
  const drawing = (holder.drawing = Symbol());
  const some = cards.slice((page - 1) * CARDS_ON_A_PAGE, page * CARDS_ON_A_PAGE);
  holder.setAttribute("aria-busy", "true");
  const records = await Promise.all(some.map(view.fieldsOf));
  if (holder.drawing !== drawing) return;
  const articles = some.map((card, index) => drawCard(card, records[index], view.words, view.extend));
  articles.forEach((article, index) => view.finish?.(article, some[index]));
  holder.replaceChildren(...articles);
  holder.setAttribute("aria-busy", "false");
  const turn = async (to) => {
    await showCards(holder, cards, view, to);
    holder.focus({ preventScroll: true });
    holder.scrollIntoView();
  };
  if (pages > 1) holder.append(drawPager(page, pages, view.words, turn));
}
