// Draws the rows of a query.
import { countsLine } from "./notices.js";
import { words } from "./words.js";

export function drawAnswers({ columns, rows, total, counts, problems }) {
  const count = fill(rows.length < total ? words.first_answers : words.answers, { total, shown: rows.length });
  const verdict = columns.length ? count : total ? words.holds : words.holds_not;
  const status = [
    element("p.summary", element("b", verdict), element("span.hint", countsLine(counts))),
    ...problems.map((problem) => element("p.notice.warning", problem)),
  ];
  if (!columns.length || !rows.length) return { status, results: [] };
  const row = (kind, cells) => element("tr", cells.map((cell) => element(kind, cell)));
  const table = element("table", element("thead", row("th", columns)), element("tbody", rows.map((cells) => row("td", cells))));
  return { status, results: [element("div.panel.answers", table)] };
}
