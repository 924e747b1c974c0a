// The page's forms, tabs and languages.
"use strict";

const settings = JSON.parse(byId("settings").textContent);
const tabs = [...document.querySelectorAll("[role=tab]")];
const panels = { check: byId("findings-panel"), try: byId("try-panel") };
const EDITORS = ["rules", "query"];
let words = null;
let chosenFile = null;

const language = () => document.documentElement.lang;
const filled = (id) => (byId(id).value.trim() ? byId(id).value : "");
const hasRecords = () => Boolean(chosenFile || filled("text"));

// The input as it is now, as a function that posts it.
function poster(texts) {
  const [file, text, set] = [chosenFile, filled("text"), byId("sets").value];
  const search = new URLSearchParams({ lang: language(), ...(set && { rules: set }) });
  return async (route, values = {}) => {
    const body = new FormData();
    const records = file ? file.content : new Blob([text]);
    if (records.size > settings.upload_bytes) throw new Error(settings.too_large[language()]);
    body.append(file ? "file" : "text", records);
    for (const [name, value] of Object.entries(texts)) body.append(name, new Blob([value]));
    for (const [name, value] of Object.entries({ name: file?.name ?? "", ...values })) body.append(name, value);
    const answer = await fetch(`page/${route}?${search}`, { method: "POST", body })
      .then((response) => response.json())
      .catch(() => ({ error: { message: words.offline } }));
    if (answer.error) throw Object.assign(new Error(answer.error.message), { places: answer.error.places });
    return answer;
  };
}

function show(panel, ...parts) {
  panel.classList.remove("outdated");
  panel.querySelector(".status").replaceChildren(...parts.flatMap((part) => part.status ?? []));
  panel.querySelector(".results").replaceChildren(...parts.flatMap((part) => part.results ?? []));
}

const remark = (text) => ({ status: [element("p.notice", text)] });

// `work` gives the parts to show. Only the latest request of a panel is shown.
async function present(panel, work) {
  const request = (panel.request = Symbol());
  panel.querySelector(".status").replaceChildren(element("p.hint", words.working));
  try {
    const parts = await work();
    if (panel.request !== request) return;
    show(panel, ...parts);
  } catch (error) {
    if (panel.request !== request) return;
    show(panel, error.places ? {} : { status: [drawProblem(error.message)] });
    if (error.places) return markFaults(error.places);
  }
  const status = panel.querySelector(".status");
  if (status.getBoundingClientRect().top > innerHeight - 150) status.scrollIntoView({ block: "center" });
}

function check() {
  return present(panels.check, async () => {
    if (!hasRecords()) return [remark(words.need_records)];
    const post = poster({});
    return [drawFindings(await post("check"), words, (values) => post("proof", values))];
  });
}

function tryOut() {
  EDITORS.forEach(clearFault);
  return present(panels.try, async () => {
    if (!EDITORS.some(filled)) return [remark(words.need_trial)];
    const post = poster({ rules: filled("rules"), query: filled("query") });
    const { answers, findings, has_checks: hasChecks, warnings } = await post("try");
    markPlaces(warnings, "warning", words.warning_at);
    return [
      // The findings bring the same counts of records.
      answers && drawAnswers(findings ? { ...answers, counts: [] } : answers, words),
      findings && drawFindings(findings, words, (values) => post("proof", values)),
      hasChecks && !findings && remark(words.need_records),
      !hasChecks && !answers && remark(words.no_checks),
    ].filter(Boolean);
  });
}

// Marks the places in their editors, and lists their causes below them.
function markPlaces(places, severity, heading) {
  for (const name of EDITORS) {
    const text = byId(name).value;
    const lines = text.split("\n");
    const [pieces, notices] = [[], []];
    let end = 0;
    for (const place of places.filter((each) => each.in === name)) {
      // The server counts code points, and a text area UTF-16 units.
      const line = [...(lines[place.line - 1] ?? "")];
      place.start = [...lines.slice(0, place.line - 1), line.slice(0, place.column - 1).join("")].join("\n").length;
      const marked = line.slice(place.column - 1, place.column - 1 + place.length).join("");
      if (place.start >= end) {
        const mark = element(`mark.${severity}`);
        mark.textContent = marked || " ";
        pieces.push(text.slice(end, place.start), mark);
        end = place.start + marked.length;
      }
      const cause = element("p", element("b", `${fill(heading, place)}: `), place.cause);
      notices.push(element(`div.notice.${severity}`, cause, element("p", place.remedy)));
    }
    byId(`${name}-mirror`).replaceChildren(...pieces, ...(pieces.length ? [`${text.slice(end)}\n`] : []));
    byId(`${name}-mirror`).scrollTop = byId(name).scrollTop;
    byId(`${name}-fault`).replaceChildren(...notices);
  }
}

function markFaults(places) {
  markPlaces(places, "error", words.fault_at);
  const [{ in: name, start }] = places;
  const [area, mirror] = [byId(name), byId(`${name}-mirror`)];
  area.setAttribute("aria-invalid", "true");
  area.focus();
  area.setSelectionRange(start, start);
  area.scrollTop = mirror.querySelector("mark").offsetTop - area.clientHeight / 2;
  mirror.scrollTop = area.scrollTop;
  byId(`${name}-fault`).scrollIntoView({ block: "nearest" });
}

function clearFault(name) {
  byId(`${name}-mirror`).replaceChildren();
  byId(`${name}-fault`).replaceChildren();
  byId(name).removeAttribute("aria-invalid");
}

function outdate(...changed) {
  for (const panel of changed) {
    panel.request = null;
    const hasResults = panel.querySelector(".results").hasChildNodes();
    panel.classList.toggle("outdated", hasResults);
    panel.querySelector(".status").replaceChildren(...(hasResults ? [element("p.hint", words.outdated)] : []));
  }
}

function setFile(file) {
  chosenFile = file;
  byId("file-name").textContent = printable(file?.name ?? "");
  byId("chosen").hidden = !file;
  byId("text").hidden = Boolean(file);
  outdate(panels.check, panels.try);
}

async function takeFiles(files) {
  const panel = panels.check.hidden ? panels.try : panels.check;
  if (files.length !== 1) return show(panel, remark(words.one_file));
  const [file] = files;
  try {
    // A copy, so that proofs speak of what was checked even after the file is saved again.
    const content = file.size > settings.upload_bytes ? file : new Blob([await file.arrayBuffer()]);
    setFile({ name: file.name, content });
  } catch {
    return show(panel, { status: [drawProblem(words.unreadable_file)] });
  }
  check();
}

function selectTab(chosen) {
  for (const tab of tabs) {
    tab.setAttribute("aria-selected", tab === chosen);
    tab.tabIndex = tab === chosen ? 0 : -1;
    byId(tab.getAttribute("aria-controls")).hidden = tab !== chosen;
  }
}

function speak(code) {
  document.documentElement.lang = code;
  words = settings.words[code];
  for (const label of document.querySelectorAll("[data-word]")) {
    label.textContent = [words[label.dataset.word], label.dataset.after].filter(Boolean).join(": ");
  }
  for (const button of document.querySelectorAll(".languages button")) button.setAttribute("aria-pressed", button.lang === code);
}

// Inserted as if typed, so that Ctrl+Z brings back what was there.
function insert(id, text) {
  byId(id).select();
  byId(id).focus();
  if (!document.execCommand("insertText", false, text)) byId(id).value = text;
  byId(id).scrollTop = 0;
}

function onSubmit(form, action) {
  form.onsubmit = (event) => {
    event.preventDefault();
    action();
  };
  form.onkeydown = (event) => {
    if (event.key === "Enter" && (event.ctrlKey || event.metaKey)) form.onsubmit(event);
  };
}

onSubmit(byId("input"), () => {
  selectTab(tabs[0]);
  check();
});
onSubmit(byId("trial"), tryOut);
byId("text").oninput = () => outdate(panels.check, panels.try);
byId("text").onpaste = () => setTimeout(check);
byId("sets").onchange = () => {
  outdate(panels.check, panels.try);
  if (hasRecords()) check();
};
byId("example").onclick = () => {
  setFile(null);
  insert("text", settings.record.trimEnd());
  byId("input").requestSubmit();
};
byId("trial-example").onclick = () => {
  if (!hasRecords()) insert("text", settings.record.trimEnd());
  for (const name of EDITORS) insert(name, settings.trials[name]);
  tryOut();
};
byId("choose-file").onclick = () => byId("file").click();
byId("file").onchange = async ({ target }) => {
  if (target.files.length) await takeFiles([...target.files]);
  target.value = "";
};
byId("remove-file").onclick = () => {
  setFile(null);
  byId("text").focus();
};
for (const name of EDITORS) {
  byId(name).oninput = () => {
    byId(`${name}-mirror`).replaceChildren();
    outdate(panels.try);
  };
  byId(name).onscroll = () => { byId(`${name}-mirror`).scrollTop = byId(name).scrollTop; };
}
for (const [index, tab] of tabs.entries()) {
  tab.onclick = () => selectTab(tab);
  tab.onkeydown = (event) => {
    const other = { ArrowLeft: tabs[1 - index], ArrowRight: tabs[1 - index], Home: tabs[0], End: tabs[1] }[event.key];
    if (!other) return;
    event.preventDefault();
    selectTab(other);
    other.focus();
  };
}
for (const button of document.querySelectorAll(".languages button")) {
  button.onclick = () => {
    speak(button.lang);
    history.replaceState(null, "", `?lang=${button.lang}`);
    if (panels.check.request) check();
    if (panels.try.request) tryOut();
  };
}
for (const type of ["dragover", "dragleave", "drop"]) {
  document.addEventListener(type, (event) => {
    if (!event.dataTransfer.types.includes("Files")) return;
    event.preventDefault();
    document.body.classList.toggle("dragging", type === "dragover");
    if (type === "drop") takeFiles([...event.dataTransfer.files]);
  });
}
speak(language());
