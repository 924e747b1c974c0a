// Runs the user's actions one after another, and says how each ended.
import { drawProblem } from "./notices.js";
import { words } from "./words.js";

let queue = Promise.resolve();
let waiting = 0;

export function announce(text, remarks = []) {
  byId("outcome").textContent = printable(text);
  byId("remarks").replaceChildren(...(remarks.length ? [element("div.notice.warning", remarks.map((line) => element("p", line)))] : []));
}

export function complain(message) {
  announce("");
  byId("remarks").append(drawProblem(message));
}

// `task` gives the arguments of `announce`. `onFailure` may show the error nearer to its cause.
export function perform(task, onFailure = ({ message }) => complain(message)) {
  byId("bar").setAttribute("aria-busy", ++waiting > 0);
  queue = queue.then(async () => {
    announce(words.working);
    try {
      announce(...await task() ?? [""]);
    } catch (error) {
      announce("");
      onFailure(error);
    }
    byId("bar").setAttribute("aria-busy", --waiting > 0);
  });
  return queue;
}
