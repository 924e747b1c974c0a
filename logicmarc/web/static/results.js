// Draws what the server answers: findings with their fixes and proofs, and the rows of a query.
"use strict";

const notation = ([tag, text, ind1, ind2, subfields]) => (
  text === null ? `${tag} ${ind1}${ind2} ${subfields.map(([code, value]) => `$${code}${value}`).join("")}` : `${tag} ${text}`
);
const countsLine = (counts) => counts
  .filter(([, count], index) => count || !index)
  .map(([name, count]) => `${name}: ${fill("{count}", { count })}`)
  .join(" · ");

function drawProblem(message) {
  // A fault in a rule comes as several lines, one of them with a caret.
  const lines = message.split("\n");
  const box = element(`${lines.length > 1 ? "pre" : "p"}.notice.error`);
  box.textContent = lines.map(printable).join("\n");
  return box;
}

function drawFix(fix, words) {
  if (!fix) return element("p.about", words.no_fix);
  const change = (name, colour) => fix[name].map((field) => (
    element(`div.change.${name}.${colour}`, element("span", words[name]), drawField(field, []))
  ));
  const copy = element("button", words.copy);
  copy.onclick = async () => {
    await navigator.clipboard.writeText(fix.added.map(notation).join("\n"));
    copy.textContent = words.copied;
  };
  const canCopy = fix.added.length > 0 && "clipboard" in navigator;
  const heading = element("header", element("b", fix.safe ? words.safe_fix : words.unsafe_fix), canCopy && copy);
  return element("div.fix", heading, change("removed", "error"), change("added", "clean"));
}

// `prove(values)` asks the server about the same input that gave these findings.
function drawFindings(answer, words, prove) {
  const key = (...parts) => JSON.stringify(parts);
  const fixes = new Map(answer.fixes.map((fix) => [key(fix.file, fix.record, fix.check, fix.tag, fix.occurrence), fix]));
  const extend = (box, { kind: { check, severity, tag }, position }, card, fields) => {
    if (check.startsWith("input-")) return;
    const occurrence = position ? fields.slice(0, position).filter((field) => field[0] === tag).length : null;
    const fetchProof = async () => {
      const { records } = await prove({ record: card.id ?? `${card.file}#${card.ordinal}`, ordinal: card.ordinal, check });
      const verdict = records.find(({ file }) => file === card.file);
      const found = verdict?.findings.find((other) => (
        other.tag === tag && other.occurrence === occurrence && other.severity === severity
      ));
      if (!found) throw new Error(words.no_proof);
      return [found.proof, verdict.parts];
    };
    box.append(drawFix(fixes.get(key(card.file, card.ordinal, check, tag, occurrence)), words), offerProof(fetchProof, words));
  };
  const cards = unpackCards(answer)
    .map((card) => ({ ...card, unchecked: answer.unchecked[card.index] }))
    .sort((a, b) => (a.file === b.file ? a.ordinal - b.ordinal : 0));
  const holder = element("div");
  holder.tabIndex = -1;
  showCards(holder, cards, { words, extend, fieldsOf: (card) => answer.records[card.index] });
  const badges = SEVERITIES.filter((severity) => answer.severities[severity]).map((severity) => (
    element(`span.badge.${severity}`, fill(`${words[`${severity}s`]}: {${severity}}`, answer.severities))
  ));
  const clean = answer.is_complete ? element("span.badge.clean", words.clean) : element("span.badge.unchecked", words.clean_in_part);
  const cautions = answer.cautions.map((line) => element(line.startsWith(" ") ? "p.cause" : "p", line.trim()));
  const status = [
    ...(cautions.length ? [element("div.notice.warning.cautions", cautions)] : []),
    element("p.summary", answer.total ? badges : clean, element("span.hint", countsLine(answer.counts))),
    ...answer.hints.map((line) => element("p.hint", line)),
    ...(answer.shown < answer.total ? [element("p.notice", fill(words.fewer, answer))] : []),
  ];
  return { status, results: [holder] };
}

function drawAnswers({ columns, rows, total, counts, problems }, words) {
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
