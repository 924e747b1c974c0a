// Turns the server's answer into cards, and adds a finding's fix and proof to its box.
import { offerProof } from "./proofs.js";
import { ask } from "./server.js";
import { button, label, words } from "./words.js";
import { keyOf } from "./work.js";

const notation = ([tag, text, ind1, ind2, subfields]) => (
  text === null ? `${tag} ${ind1}${ind2} ${subfields.map(([code, value]) => `$${code}${value}`).join("")}` : `${tag} ${text}`
);

export const isOfInput = ({ kind }) => kind.check.startsWith("input-");

// In the order of the input, each with its `key`, `fields` and `fixes`. `known` has those that the answer leaves out.
export function cardsOf(answer, known = new Map()) {
  const fixes = new Map();
  for (const fix of answer.fixes) {
    const key = keyOf({ file: fix.file, ordinal: fix.record });
    fixes.set(key, [...fixes.get(key) ?? [], fix]);
  }
  const files = new Map();
  const cards = unpackCards(answer).map((card) => {
    const [key, fields] = [keyOf(card), answer.records[card.index]];
    const own = fields ? { fields, fixes: fixes.get(key) ?? [] } : known.get(key);
    if (!files.has(card.file)) files.set(card.file, files.size);
    return { ...card, key, fields: own.fields, fixes: own.fixes, unchecked: answer.unchecked[card.index], mayHaveMore: answer.is_folded };
  });
  return cards.sort((a, b) => files.get(a.file) - files.get(b.file) || a.ordinal - b.ordinal);
}

function isAt(other, { kind: { tag }, position }, { fields }) {
  const occurrence = position ? fields.slice(0, position).filter((field) => field[0] === tag).length : null;
  return other.tag === tag && other.occurrence === occurrence;
}

export const fixOf = (finding, card) => card.fixes.find((fix) => fix.check === finding.kind.check && isAt(fix, finding, card));

export function drawDifference({ removed, added }) {
  const rows = (fields, name, colour) => fields.map((field) => element(`div.change.${name}.${colour}`, label(name), drawField(field, [])));
  return [...rows(removed, "removed", "error"), ...rows(added, "added", "clean")];
}

// `more` are further buttons.
export function drawFix(fix, ...more) {
  const copy = button("copy", async () => {
    await navigator.clipboard.writeText(fix.added.map(notation).join("\n"));
    copy.textContent = words.copied;
  });
  const canCopy = fix.added.length > 0 && "clipboard" in navigator;
  const heading = element("header", element("b", fix.safe ? words.safe_fix : words.unsafe_fix), canCopy && copy, more);
  return element("div.fix", heading, drawDifference(fix));
}

// `request` is the one that gave the finding.
export function drawWhy(finding, card, request) {
  const { check, severity } = finding.kind;
  return offerProof(async () => {
    const asked = { ...request.asked, place: [card.file, card.ordinal], id: card.id, check };
    const { records } = await ask("proof", { ...request, asked });
    const verdict = records.find(({ file }) => file === card.file);
    const found = verdict?.findings.find((other) => other.severity === severity && isAt(other, finding, card));
    if (!found) throw new Error(words.no_proof);
    return [found.proof, verdict.parts];
  }, words);
}
