
// Chooses findings by severity, check, field, file and text, for the report and the local page.

// So that "capek" finds "Čapek".
const folded = (text) => text.normalize("NFD").replace(/[\u0300-\u036f]/g, "").toLowerCase();
const termsOf = (text) => folded(text).split(/\s+/).filter(Boolean);
const countFindings = (cards) => cards.reduce((count, { findings }) => count + findings.length, 0);

function matches(card, finding, terms) {
  finding.searched ??= folded([card.id, card.title, finding.kind.check, finding.message, finding.field].join("\n"));
  return terms.every((term) => finding.searched.includes(term));
}

// Every card, with only the findings that pass. An empty criterion lets all through.
function narrowed(cards, { severities, check, tag, file, text }) {
  const terms = termsOf(text);
  const isWanted = (kind) => severities.includes(kind.severity) && (!check || kind.check === check) && (!tag || kind.tag === tag);
  return cards.map((card) => ({
    ...card,
    findings: file && card.file !== file ? [] : card.findings.filter(
      (finding) => isWanted(finding.kind) && (!terms.length || matches(card, finding, terms)),
    ),
  }));
}
