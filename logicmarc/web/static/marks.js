// Marks errors and warnings in the text of a posted rule or query.
import { words } from "./words.js";

export const EDITORS = ["rules", "query"];

// Marks the places in their editors, and lists their causes below them.
export function markPlaces(places, severity, heading) {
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

export function markFaults(places) {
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

export function clearFault(name) {
  byId(`${name}-mirror`).replaceChildren();
  byId(`${name}-fault`).replaceChildren();
  byId(name).removeAttribute("aria-invalid");
}

for (const name of EDITORS) {
  byId(name).addEventListener("input", () => byId(`${name}-mirror`).replaceChildren());
  byId(name).onscroll = () => { byId(`${name}-mirror`).scrollTop = byId(name).scrollTop; };
}
