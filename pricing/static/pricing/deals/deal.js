// The deal page. After every edit it sends the form to be tried out, and shows what each row comes to.
import { el } from "../dom.js";
import { Rows } from "./rows.js";

const PAUSE_MS = 250;
const form = document.getElementById("deal");
const notes = document.getElementById("deal-notes");
const editable = "editable" in form.dataset;
let asked = 0;
let isUnsaved = "unsaved" in form.dataset;

const tables = [...form.querySelectorAll("table[data-rows]")].map((node) => {
  const field = form.elements[node.dataset.rows];
  return { field, rows: new Rows(node, JSON.parse(field.value), { editable, onChange }) };
});

function show(answer) {
  for (const { field, rows } of tables) rows.show(answer[field.name] ?? []);
  notes.replaceChildren(...(answer.notes ?? []).map((text) => el("p", { class: "tb-note tb-tone-warning" }, text)));
  document.getElementById("deal-shown-in").textContent = answer.shown_in ?? "";
  form.ariaBusy = false;
}

async function tryOut() {
  try {
    return await (await fetch(form.dataset.trial, { method: "POST", body: new FormData(form) })).json();
  } catch {
    return { notes: ["The prices could not be worked out. Check that you are still signed in."] };
  }
}

function onChange() {
  for (const { field, rows } of tables) field.value = JSON.stringify(rows.typed);
  isUnsaved = true;
  refresh(PAUSE_MS);
}

async function refresh(pause) {
  form.ariaBusy = true;
  const mine = ++asked;
  await new Promise((resolve) => setTimeout(resolve, pause));
  const answer = mine === asked && (await tryOut());
  if (mine === asked) show(answer);
}

document.getElementById("deal-heading").addEventListener("input", onChange);
form.addEventListener("submit", () => (isUnsaved = false));
window.addEventListener("beforeunload", (event) => isUnsaved && event.preventDefault());

show(JSON.parse(document.getElementById("deal-answer").textContent));
form.querySelector("[aria-invalid=true]")?.focus();
refresh(0);
