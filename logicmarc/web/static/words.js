// The server's settings, and the labels in the chosen language.

export const settings = JSON.parse(byId("settings").textContent);
export const language = () => document.documentElement.lang;
export let words = settings.words[language()];

// A label that follows a change of language by itself.
export function label(name, kind = "span") {
  const made = element(kind, words[name]);
  made.dataset.word = name;
  return made;
}

export function button(name, onclick, kind = "button") {
  return Object.assign(label(name, kind), { type: "button", onclick });
}

export function speak(code) {
  document.documentElement.lang = code;
  words = settings.words[code];
  translate(document);
  for (const choice of document.querySelectorAll(".languages button")) choice.setAttribute("aria-pressed", choice.lang === code);
}

export function translate(part) {
  for (const each of part.querySelectorAll("[data-word]")) each.textContent = words[each.dataset.word];
  for (const each of part.querySelectorAll("[data-placeholder]")) each.placeholder = words[each.dataset.placeholder];
}
