// What stands above the findings: first what was not checked, then the counts.
import { button, words } from "./words.js";

const OPTION = /(--(?:param \w+=\w+|select \S+$|rules all$))/;

export const counted = (name, count) => `${name}: ${fill("{count}", { count })}`;
export const countsLine = (counts) => counts.filter(([, count], index) => count || !index).map((pair) => counted(...pair)).join(" · ");

export function drawProblem(message) {
  // A fault in a rule comes as several lines, one of them with a caret.
  const lines = message.split("\n");
  const box = element(`${lines.length > 1 ? "pre" : "p"}.notice.error`);
  box.textContent = lines.map(printable).join("\n");
  return box;
}

// An option of the command line becomes a button that does the same. Without `choices`, nothing can be chosen.
function drawOption(option, choices) {
  const [kind, name, value] = option.slice(2).split(/[ =]/);
  if (!choices) return kind === "param" ? option : "";
  if (kind === "select") return button("list_them", () => choices.list(name), "button.inline");
  if (kind === "rules") return button("whole_check", choices.chooseAll, "button.inline");
  const made = element("button.inline", choices.describe(name, value));
  return Object.assign(made, { type: "button", onclick: () => choices.set(name, value) });
}

export function drawStatus(answer, choices) {
  const sentence = (kind, line) => (
    element(kind, line.trim().split(OPTION).map((part, index) => (index % 2 ? drawOption(part, choices) : part)))
  );
  const badges = SEVERITIES.filter((severity) => answer.severities[severity]).map((severity) => (
    element(`span.badge.${severity}`, counted(words[`${severity}s`], answer.severities[severity]))
  ));
  const clean = answer.is_complete ? element("span.badge.clean", words.clean) : element("span.badge.unchecked", words.clean_in_part);
  const cautions = answer.cautions.map((line) => sentence(line.startsWith(" ") ? "p.cause" : "p", line));
  return [
    cautions.length > 0 && element("div.notice.warning.cautions", cautions),
    element("p.summary", answer.total ? badges : clean, element("span.hint", countsLine(answer.counts))),
    ...answer.hints.map((line) => sentence("p.hint", line)),
    answer.shown < answer.total && element("p.notice.fewer", fill(words.fewer, answer)),
  ].filter(Boolean);
}
