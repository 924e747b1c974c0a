// Checks the work whenever it changes. The fields and fixes of a record are fetched once, and again when it changes.
import { cardsOf } from "./cards.js";
import { chosen } from "./choices.js";
import { ask } from "./server.js";
import { words } from "./words.js";
import { state } from "./work.js";

let last = null;
let isRunning = false;
let next = null;
let previewed = null;

// What every request about the work says.
export function request(asked = {}) {
  const rules = chosen();
  if (!rules.sets.length) throw new Error(words.need_sets);
  return { records: state.records, accepted: state.accepted, asked: { ...rules, ...asked } };
}

function stillKnown(sent, { origin, changes }) {
  if (last?.origin !== origin || JSON.stringify(last.sent.asked) !== JSON.stringify(sent.asked)) return new Map();
  const isSame = ({ key, fields, change }) => fields.length && change === changes.get(key);
  return new Map(last.cards.filter(isSame).map((card) => [card.key, card]));
}

async function run(asked) {
  const [sent, { origin, changes }] = [request(), state];
  const known = stillKnown(sent, state);
  const places = { known: [...known.keys()].map((key) => JSON.parse(key)), changed: [...changes.values()].map(({ place }) => place) };
  const answer = await ask("check", request({ ...asked, ...places }));
  const cards = cardsOf(answer, known).map((card) => ({ ...card, change: changes.get(card.key) }));
  last = { answer, sent, origin, cards, only: asked.check };
  return last;
}

// One request runs at a time, and only the latest result is shown.
export async function check(asked, show, fail) {
  next = { asked, show, fail };
  if (isRunning) return;
  isRunning = true;
  try {
    while (next) {
      const own = next;
      await run(own.asked).then((result) => next === own && own.show(result), (error) => next === own && own.fail(error));
      if (next === own) next = null;
    }
  } finally {
    isRunning = false;
  }
}

// The server's answer to an action may bring the one card, which is shown while all records are checked again.
export const onPreview = (listener) => { previewed = listener; };
export const preview = (answer) => answer && previewed(cardsOf(answer)[0]);

export const abandon = () => { next = null; };
