// Draws the proof of a finding, from the JSON form of `logicmarc why`.
import { drawProblem } from "./notices.js";

// A deep proof goes on in numbered parts.
const stepsUnder = (step, parts) => (step.part ? parts[step.part - 1] : step.steps);

// What a cataloguer can look up: the parts of records that the proof uses, and what the check itself finds absent.
function factsOf(proof, parts) {
  const facts = new Set();
  const visit = (step, depth) => {
    if (step.kind === "present" || (step.kind === "absent" && depth <= 2)) facts.add(step.text);
    else if (step.holds !== false && !(depth > 1 && step.text.startsWith("not "))) {
      for (const inner of stepsUnder(step, parts)) visit(inner, depth + 1);
    }
  };
  for (const step of proof) visit(step, 0);
  return [...facts];
}

// Its content is drawn when it is first opened.
function disclosure(label, draw) {
  const details = element("details", element("summary", label));
  details.addEventListener("toggle", () => details.append(draw()), { once: true });
  return details;
}

function drawStep(step, parts) {
  const inner = stepsUnder(step, parts);
  const drawInner = () => element("ul", inner.map((other) => drawStep(other, parts)));
  if (step.kind === "clause") return element("li", element("span.hint", `${step.file}:${step.line}`), drawInner());
  const sign = step.holds ? element("span.sign.clean", "✓ ") : element("span.sign.error", "✗ ");
  const label = step.kind === "condition" ? [sign, element("code", step.text)] : [step.text];
  return element("li", inner.length ? disclosure(label, drawInner) : label);
}

function drawProof(proof, parts, words) {
  const facts = factsOf(proof, parts).map((fact) => element("li", fact));
  return [
    ...(facts.length ? [element("h4", words.rests_on), element("ul.facts", facts)] : []),
    element("h4", words.steps),
    element("ul.steps", proof.map((step) => drawStep(step, parts))),
  ];
}

// A proof is searched for only when it is opened.
export function offerProof(fetchProof, words) {
  const body = element("div.proof", words.working);
  const details = element("details.why", element("summary", words.proof), body);
  let asked = false;
  details.ontoggle = async () => {
    if (!details.open || asked) return;
    asked = true;
    try {
      body.replaceChildren(...drawProof(...await fetchProof(), words));
    } catch (error) {
      body.replaceChildren(drawProblem(error.message));
      asked = false;
    }
  };
  return details;
}
