// Where records come in: the text area, a chosen file or a dropped one.
import { isBaseline, openBaseline } from "./accepting.js";
import { hasDraft } from "./editor.js";
import { insert } from "./forms.js";
import { complain } from "./tasks.js";
import { settings, words } from "./words.js";
import * as work from "./work.js";

const area = byId("text");
const isFile = (records) => Boolean(records) && records.text === undefined;
let shown = null;
let isTyped = false;

export function onTyping(listener) {
  area.oninput = () => {
    isTyped = true;
    listener();
  };
}

// Makes what was typed the input. False if it is that already.
export function commitText() {
  const text = area.value.trim() ? area.value : "";
  if (!isTyped) return false;
  isTyped = false;
  shown = text ? { name: "", text, blob: new Blob([text]) } : null;
  work.open(shown);
  return true;
}

export function drawInput() {
  const { records } = work.state;
  byId("file-name").textContent = printable(records?.name ?? "");
  byId("chosen").hidden = !isFile(records);
  byId("pasting").hidden = isFile(records);
  byId("encoding").value = records?.encoding ?? "";
  byId("encoding").disabled = work.state.isAltered;
  // What is being typed is never written over.
  if (records !== shown && !isFile(records) && !isTyped) area.value = records?.text ?? "";
  shown = records;
}

// The choice of an encoding is offered once the reader has had to guess.
export function offerEncoding({ by_check: counts }) {
  const { records } = work.state;
  byId("encodings").hidden = !(records.encoding || counts.some(([check]) => check === "input-encoding")) || records.isConverted;
}

function replace(records) {
  if ((work.hasUnsavedRecords() || hasDraft()) && !confirm(words.discard_changes)) return false;
  isTyped = false;
  byId("encodings").hidden = true;
  work.open(records);
  return true;
}

async function takeFiles(files) {
  if (files.length !== 1) return complain(words.one_file);
  const [file] = files;
  try {
    if (await isBaseline(file)) return await openBaseline(file);
    // A copy, since the file may be saved again while the page works on it.
    replace({ name: file.name, blob: file.size > settings.upload_bytes ? file : new Blob([await file.arrayBuffer()]) });
  } catch {
    complain(words.unreadable_file);
  }
}

export function insertExample() {
  if (work.state.records && (isFile(work.state.records) || work.state.isAltered) && !replace(null)) return;
  insert(area, settings.record.trimEnd());
  isTyped = true;
  commitText();
}

area.onpaste = () => setTimeout(commitText);
byId("choose-file").onclick = () => byId("file").click();
byId("file").onchange = async ({ target }) => {
  if (target.files.length) await takeFiles([...target.files]);
  target.value = "";
};
byId("remove-file").onclick = () => replace(null) && area.focus();
byId("encoding").onchange = ({ target }) => work.open({ ...work.state.records, encoding: target.value });
for (const type of ["dragover", "dragleave", "drop"]) {
  document.addEventListener(type, (event) => {
    if (!event.dataTransfer.types.includes("Files")) return;
    event.preventDefault();
    document.body.classList.toggle("dragging", type === "dragover");
    if (type === "drop") takeFiles([...event.dataTransfer.files]);
  });
}
