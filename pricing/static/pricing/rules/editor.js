// The rule editor. It keeps the steps in the form's hidden field, and asks the server what they mean.
import { showReview, stepList } from "./cards.js";
import { button, el } from "../dom.js";
import "../picker.js";

const PAUSE_MS = 250;
const byId = (id) => document.getElementById(id);
const data = JSON.parse(byId("rule-data").textContent);
const root = byId("rule-steps");
const trial = byId("rule-trial");
const form = root.closest("form");
const names = new Map();
let unsaved = data.unsaved;
let asked = 0;

const editor = {
  readOnly: data.readOnly,
  searchUrl: data.searchUrl,

  nameOf: (kind, code) => names.get(`${kind}:${code}`) ?? code,

  learn(found) {
    for (const [kind, own] of Object.entries(found)) {
      for (const [code, name] of Object.entries(own)) names.set(`${kind}:${code}`, name);
    }
  },

  set(part, key, value) {
    part[key] = value;
    changed(PAUSE_MS);
  },

  /** After a card is added or moved: puts the focus on `selector` in the card at `place`, or its first input. */
  redraw({ place, selector = "[data-field]", said }) {
    draw();
    changed(0);
    const card = root.querySelector(`[data-place="${place.join(".")}"]`);
    (card.querySelector(selector) ?? card.querySelector("h3")).focus();
    byId("rule-status").textContent = said;
  },

  /** After a card is removed. The offer lasts until the cards are next drawn. */
  offerUndo(said, undo) {
    draw();
    changed(0);
    const back = button("Undo", undo);
    root.append(el("p", { class: "tb-note tb-row rule-undo" }, said, back));
    back.focus();
    byId("rule-status").textContent = said;
  },
};

function draw() {
  root.replaceChildren(stepList(editor, data.steps));
}

function changed(pause) {
  unsaved = true;
  form.elements.steps.value = JSON.stringify(data.steps);
  review(pause);
}

async function review(pause) {
  const mine = ++asked;
  trial?.setAttribute("aria-busy", true);
  await new Promise((resolve) => setTimeout(resolve, pause));
  if (mine !== asked) return;
  const body = new FormData(form);
  body.set("steps", JSON.stringify(data.steps));
  const answer = await fetch(data.reviewUrl, { method: "POST", body })
    .then((response) => response.json())
    .catch(() => null);
  if (mine !== asked) return;
  trial?.setAttribute("aria-busy", false);
  const failure = "The steps could not be checked. If you have been signed out, sign in again in another tab.";
  show(answer ?? { cards: {}, names: {}, faults: [failure], trial: "" });
}

function show(answer) {
  editor.learn(answer.names);
  showReview(root, answer.cards);
  byId("rule-faults").textContent = answer.faults.join(" ");
  byId("rule-faults").hidden = !answer.faults.length;
  if (answer.needsPrice != null) {
    byId("rule-needs-price").hidden = !answer.needsPrice || answer.faults.length > 0;
    if (trial) byId("trial-incoming").hidden = !answer.needsPrice;
  }
  if (trial && answer.trial != null) byId("trial-result").innerHTML = answer.trial;
}

editor.learn(data.review.names);
draw();
show(data.review);
if (data.unsaved) form.elements.steps.value = JSON.stringify(data.steps);

if (trial) {
  trial.addEventListener("change", () => review(0));
  byId("trial-incoming").addEventListener("input", () => review(PAUSE_MS));
  review(0);
}

// Enter in a card or in the trial is not meant to save the rule.
root.closest(".rule-editor").addEventListener("keydown", (event) => {
  if (event.key !== "Enter" || !event.target.matches("input, textarea")) return;
  event.preventDefault();
  review(0);
});
for (const name of ["code", "name"]) form.elements[name]?.addEventListener("input", () => (unsaved = true));
form.addEventListener("submit", () => (unsaved = false));
window.addEventListener("beforeunload", (event) => unsaved && event.preventDefault());
