// The user's work: the input as it now is, what was changed in it, and the accepted findings.
// A state is never altered, so the earlier ones serve for undoing.

// `records` has `name`, `blob`, perhaps `encoding`, and `text` if it was pasted. `origin` stays the same for as long as
// `changes` accounts for every difference.
export let state = { records: null, origin: null, changes: new Map(), accepted: [], isAltered: false, isTracked: true };
let history = [];
const saved = { records: new WeakSet(), accepted: new WeakSet() };
const listeners = [];

export const keyOf = ({ file, ordinal }) => JSON.stringify([file, ordinal]);
export const onChange = (listener) => listeners.push(listener);
export const canUndo = () => history.length > 0;
export const hasUnsavedRecords = () => state.isAltered && !saved.records.has(state.records);
export const hasUnsavedAcceptances = () => !saved.accepted.has(state.accepted);
export const markSaved = (part, of) => saved[part].add(of[part]);
markSaved("accepted", state);

function become(next) {
  state = next;
  for (const listener of listeners) listener();
}

function step(changed) {
  history.push(state);
  become({ ...state, ...changed });
}

export const undo = () => canUndo() && become(history.pop());

// Text that is typed over may still hold earlier changes, though they can no longer be told.
export function open(records) {
  const isAltered = Boolean(state.isAltered && state.records.text && records?.text);
  const fresh = { records, origin: {}, changes: new Map(), isAltered, isTracked: !isAltered };
  if (hasUnsavedRecords()) return step(fresh);
  history = [];
  become({ ...state, ...fresh });
}

async function spliced(records, [start, end, middle]) {
  const { blob } = records;
  const text = atob(middle);
  const bytes = new Uint8Array(text.length).map((_, index) => text.charCodeAt(index));
  const whole = new Blob([blob.slice(0, start), bytes, blob.slice(blob.size - end)]);
  return { ...records, blob: whole, text: records.text === undefined ? undefined : await whole.text() };
}

function without(fields, others) {
  const left = others.map((field) => JSON.stringify(field));
  return fields.filter((field) => {
    const index = left.indexOf(JSON.stringify(field));
    return index < 0 || !left.splice(index, 1);
  });
}

// Takes in the server's answer to a change of `base`, unless that is no longer the input.
// Each record keeps its difference from what it first was.
export async function revise(base, { splice, changed }) {
  const records = await spliced(base, splice);
  if (state.records !== base) return false;
  const changes = new Map(state.changes);
  for (const [file, ordinal, gone, come] of changed) {
    const key = keyOf({ file, ordinal });
    const earlier = changes.get(key) ?? { removed: [], added: [] };
    const [removed, added] = [[...earlier.removed, ...gone], [...earlier.added, ...come]];
    changes.set(key, { place: [file, ordinal], removed: without(removed, added), added: without(added, removed) });
  }
  step({ records, changes, isAltered: true });
  return true;
}

export async function convert(base, { splice }) {
  const records = { ...await spliced(base, splice), isConverted: true, encoding: "" };
  if (state.records === base) step({ records, origin: {} });
}

const identity = ({ id, agency, title, check, field }) => JSON.stringify([id, agency, title, check, field]);

// An entry that is there already keeps its reason. Entries from a file are safe in that file.
export function accept(entries, { areFromFile = false } = {}) {
  const known = new Set(state.accepted.map(identity));
  const accepted = [...state.accepted, ...entries.filter((entry) => !known.has(identity(entry)))];
  if (areFromFile && !hasUnsavedAcceptances()) markSaved("accepted", { accepted });
  step({ accepted });
}

export const withdraw = (entry) => step({ accepted: state.accepted.filter((other) => other !== entry) });
