// Requests. The server remembers nothing, so each carries all that it needs.
import { language, settings, words } from "./words.js";

// `records` is an input as work.js holds it, `accepted` the entries of a baseline, and `parts` further texts or files.
async function send(route, { records, accepted = [], asked = {}, parts = {} }) {
  const body = new FormData();
  const all = { asked: JSON.stringify({ name: records?.name ?? "", ...asked }), ...parts };
  if (records) all[records.text === undefined ? "file" : "text"] = records.blob;
  if (accepted.length) all.baseline = settings.empty_baseline + accepted.map((entry) => JSON.stringify(entry)).join("\n");
  for (const [name, value] of Object.entries(all)) {
    const blob = new Blob([value]);
    if (blob.size > settings.upload_bytes) throw new Error(settings.too_large[language()]);
    body.append(name, blob);
  }
  const search = new URLSearchParams({ lang: language(), ...(records?.encoding && { encoding: records.encoding }) });
  const response = await fetch(`page/${route}?${search}`, { method: "POST", body }).catch(offline);
  if (response.ok) return response;
  const { error } = await response.json().catch(offline);
  throw Object.assign(new Error(error.message), error);
}

function offline() {
  throw new Error(words.offline);
}

export const ask = async (route, request) => (await send(route, request)).json().catch(offline);
export const fetchFile = async (name, request) => (await send(`download/${name}`, request)).blob().catch(offline);
