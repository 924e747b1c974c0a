// The tab of findings: the latest check, filtered, with what can be done to each record and finding.
import { askReason, drawReasonForm } from "./accepting.js";
import { drawDifference, drawFix, drawWhy, fixOf, isOfInput } from "./cards.js";
import { applyFix, convert } from "./changing.js";
import { abandon, check, onPreview, request } from "./checking.js";
import * as choices from "./choices.js";
import { closeEditor, drawEditor, editedKey, focusEditor, hasDraft, openEditor } from "./editor.js";
import { chosenCards, chosenCheck, clearFilters, drawCounts, onFilter } from "./filters.js";
import { offerEncoding } from "./input.js";
import { drawProblem, drawStatus } from "./notices.js";
import { keepPlace } from "./place.js";
import { announce } from "./tasks.js";
import { button, label, words } from "./words.js";
import { state } from "./work.js";

const [panel, holder, status] = ["findings-panel", "findings", "status"].map(byId);
// The records in hand stay in sight after their findings are gone, until the filters change.
const watched = new Set();
let result = null;
let origin = null;

// An edit that is not saved comes before any other change.
export function unlessEditing(action) {
  if (!hasDraft()) {
    if (editedKey()) {
      closeEditor();
      draw();
    }
    return action();
  }
  announce(words.finish_edit);
  return draw({ key: editedKey() }).then(focusEditor);
}

function action(name, card, work) {
  return button(name, () => {
    watched.add(card.key);
    work();
  }, `button.${name}`);
}

function extend(box, finding, card) {
  if (isOfInput(finding)) return;
  const fix = fixOf(finding, card);
  const apply = result.answer.is_writable && action("apply", card, () => unlessEditing(() => applyFix(card, finding)));
  const form = drawReasonForm(card, finding);
  const accept = !form && action("accept_it", card, () => askReason(card, finding, draw));
  box.append(...[fix && drawFix(fix, apply), form, element("div.offers", accept, drawWhy(finding, card, result.sent))].filter(Boolean));
}

function finish(article, card) {
  const [header, { change }, isEdited] = [article.firstElementChild, card, editedKey() === card.key];
  Object.assign(article, { tabIndex: -1, key: card.key });
  article.classList.toggle("only-faulty", isEdited);
  if (change) {
    header.querySelector(".place").before(label("changed", "span.badge.changed"));
    article.append(element("details.changes", label("show_changes", "summary"), drawDifference(change)));
  }
  if (isEdited) header.after(drawEditor());
  else if (card.fields.length && result.answer.is_writable) {
    header.append(action("edit", card, () => unlessEditing(() => openEditor(card, draw))));
  }
}

// Shows `page`, or the page of the record with `key`, or else the same page as before.
async function draw({ page = holder.page, key } = {}) {
  if (!result) return;
  const cards = chosenCards(result.cards, watched, result.answer.is_few);
  const at = cards.findIndex((card) => card.key === key);
  const counts = { findings: countFindings(cards), records: cards.length };
  byId("matching").textContent = cards.length ? fill(words.matching, counts) : result.answer.total ? words.no_match : "";
  const view = { words, extend, finish, fieldsOf: (card) => card.fields };
  await keepPlace(holder, () => showCards(holder, cards, view, at < 0 ? page : Math.floor(at / CARDS_ON_A_PAGE) + 1));
}

function settle(latest, ...notices) {
  result = latest;
  panel.setAttribute("aria-busy", "false");
  panel.classList.remove("outdated");
  byId("results").inert = false;
  byId("results").hidden = !latest;
  status.replaceChildren(...notices);
  const hasSafeFix = (card) => card.findings.some((finding) => fixOf(finding, card)?.safe);
  const { is_writable: isWritable, is_folded: isFolded, shown, total } = latest?.answer ?? {};
  byId("fix-all").setAttribute("aria-disabled", !(isWritable && (isFolded || shown < total || latest.cards.some(hasSafeFix))));
}

async function show(latest) {
  const { answer } = latest;
  const isNew = result?.origin !== latest.origin;
  const readOnly = answer.is_writable ? [] : [element("p.notice", words.read_only, " ", button("convert", convert, "button.inline"))];
  await keepPlace(holder, () => {
    settle(latest, ...drawStatus(answer, choices), ...readOnly);
    byId("results").classList.toggle("plain", !answer.total);
    byId("filters").hidden = !answer.total && !state.changes.size;
    choices.draw(answer.parameters);
    offerEncoding(answer);
    drawCounts(answer);
    return draw();
  });
  if (isNew && status.getBoundingClientRect().top > innerHeight - 150) status.scrollIntoView({ block: "center" });
}

// Where there are more findings than the page lists, those of the chosen check are asked for.
const wantedCheck = () => (result && (result.only || result.answer.shown < result.answer.total) ? chosenCheck() : "");

export function checkAgain() {
  if (origin !== state.origin) {
    [origin, holder.page] = [state.origin, 1];
    watched.clear();
    closeEditor();
    if (state.records?.text === undefined) clearFilters();
    byId("results").inert = true;
    panel.classList.add("outdated");
    status.replaceChildren(label("working", "p.hint"));
  }
  if (!state.records) {
    abandon();
    return settle(null, label("start_hint", "p.hint"));
  }
  panel.setAttribute("aria-busy", "true");
  const asked = { check: wantedCheck(), watched: [...watched].map((key) => JSON.parse(key)) };
  return check(asked, show, ({ message }) => settle(null, drawProblem(message)));
}

export function outdate() {
  abandon();
  panel.setAttribute("aria-busy", "false");
  panel.classList.add("outdated");
  byId("results").inert = true;
  byId("fix-all").setAttribute("aria-disabled", "true");
  status.replaceChildren(...(result ? [label("outdated", "p.hint")] : []));
}

// What the reader said of the record is not known from its fields alone, so it stays for now.
onPreview((card) => {
  const renewed = (old) => ({
    ...card, findings: [...old.findings.filter(isOfInput), ...card.findings], mayHaveMore: old.mayHaveMore, change: state.changes.get(card.key),
  });
  if (!result || result.answer.is_few) return;
  result = { ...result, sent: request(), cards: result.cards.map((old) => (old.key === card.key ? renewed(old) : old)) };
  draw();
});

onFilter(() => {
  watched.clear();
  if (editedKey()) watched.add(editedKey());
  draw({ page: 1 });
  if (wantedCheck() !== result.only) checkAgain();
});
