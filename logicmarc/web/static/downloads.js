// Saves the report, the corrected records and the baseline on the user's computer.
import { baselineName } from "./accepting.js";
import { request } from "./checking.js";
import { fetchFile } from "./server.js";
import { perform } from "./tasks.js";
import { words } from "./words.js";
import { markSaved, state } from "./work.js";

const KEPT_FOR_MS = 60_000;

function partsOfName({ name }) {
  const [, stem, ending] = /^(.+?)(\.[^.]*)?$/s.exec((name || `${words.records_name}.txt`).replace(/\.(gz|bz2|xz)$/i, ""));
  return { stem, ending: ending ?? "" };
}

// Changed records are no longer compressed, and an archive of them is always a zip.
async function recordsName(records, blob, word) {
  const { stem, ending } = partsOfName(records);
  const isZip = await blob.slice(0, 4).text() === "PK\x03\x04";
  return `${stem}-${words[word]}${isZip ? ".zip" : records.isConverted ? ".xml" : ending}`;
}

const report = (format) => ({
  isReady: () => Boolean(state.records),
  make: async ({ records }) => [await fetchFile(format, request()), `${partsOfName(records).stem}-${words.report_name}.${format}`],
});

// `saves` is the part of the work that the file holds.
const FILES = {
  records: {
    saves: "records",
    isReady: () => state.isAltered,
    make: async ({ records }) => [records.blob, await recordsName(records, records.blob, "corrected_name")],
  },
  changed: {
    saves: "records",
    isReady: () => state.changes.size > 0 && state.isTracked,
    make: async ({ records, changes }) => {
      const blob = await fetchFile("changed", { records, asked: { changed: [...changes.values()].map(({ place }) => place) } });
      return [blob, await recordsName(records, blob, "changed_name")];
    },
  },
  baseline: {
    saves: "accepted",
    isReady: () => true,
    make: async ({ accepted }) => [await fetchFile("baseline", { accepted }), baselineName ?? `${words.accepted_name}.jsonl`],
  },
  html: report("html"),
  xlsx: report("xlsx"),
};

export const canDownload = (kind) => FILES[kind].isReady();

export const download = (kind) => perform(async () => {
  const [{ make, saves }, saved] = [FILES[kind], state];
  const [blob, name] = await make(saved);
  // Without a type, a browser would add ".txt" to some names.
  const href = URL.createObjectURL(new Blob([blob], { type: "application/octet-stream" }));
  Object.assign(element("a"), { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), KEPT_FOR_MS);
  if (saves) markSaved(saves, saved);
  return [fill(words.downloaded, { name })];
});
