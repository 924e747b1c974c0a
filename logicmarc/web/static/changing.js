// Sends an edit or a fix to the server, and takes the result into the work.
import { preview, request } from "./checking.js";
import { ask } from "./server.js";
import { perform } from "./tasks.js";
import { words } from "./words.js";
import * as work from "./work.js";

const MOST_REMARKS = 20;

// The record as the user saw it goes along, so that a change is never made to another version of it.
export const about = ({ file, ordinal, fields }) => ({ place: [file, ordinal], fields });

// Throws where the one record had to stay as it was. `before` runs once the change is sure.
export async function changeRecord(route, asked, before = () => {}) {
  const sent = request(asked);
  const answer = await ask(route, sent);
  if (answer.held_back) throw new Error(answer.remarks.join(" "));
  before();
  if (answer.changed.length && await work.revise(sent.records, answer)) preview(answer.preview);
  return answer.changed.length > 0;
}

export const applyFix = (card, { kind, position }) => perform(async () => (
  [await changeRecord("fix", { ...about(card), check: kind.check, position }) ? words.fixed : words.unchanged]
));

export const applySafeFixes = () => perform(async () => {
  const sent = request();
  const answer = await ask("fix_all", sent);
  const { changed, fixes, remarks } = answer;
  if (changed.length) await work.revise(sent.records, answer);
  const more = remarks.length > MOST_REMARKS ? [fill(words.held_back, answer)] : [];
  return [fill(words.fixed_all, { fixes, records: changed.length }), [...more, ...remarks.slice(0, MOST_REMARKS)]];
});

export const convert = () => perform(async () => {
  const sent = request();
  const answer = await ask("convert", sent);
  await work.convert(sent.records, answer);
  return [words.converted, answer.remarks.slice(0, MOST_REMARKS)];
});
