// Draws steps as cards. A card's place is its step's index, then for each branch the path's and the step's.
import { button, el, iconButton, menu } from "../dom.js";
import { CONDITIONS, STEPS } from "./kinds.js";

const MOVES = {
  step: [["arrow_upward", "up", -1], ["arrow_downward", "down", 1]],
  path: [["arrow_back", "left", -1], ["arrow_forward", "right", 1]],
};

export function stepList(editor, steps, within = []) {
  const cards = steps.map((_, index) => stepCard(editor, steps, [...within, index]));
  const choices = Object.entries(STEPS).map(([kind, { label, hint, blank }]) => ({
    label,
    hint,
    choose() {
      steps.push({ do: kind, ...blank() });
      editor.redraw({ place: [...within, steps.length - 1], said: `${label}: added.` });
    },
  }));
  const nothing = within.length ? "No steps: the price passes unchanged." : "No steps yet. Most rules start by getting a price.";
  return el(
    "div",
    { class: "rule-list" },
    cards.length ? el("ol", {}, cards) : el("p", { class: "tb-muted" }, nothing),
    !editor.readOnly && menu(within.length ? `Add a step to path ${within.at(-1) + 1}` : "Add a step", choices),
  );
}

function stepCard(editor, steps, place) {
  const step = steps[place.at(-1)];
  const kind = STEPS[step.do] ?? { label: "Unknown step", inputs: () => [] };
  const inputs = editor.readOnly ? [] : kind.inputs(editor, step);
  const own = head(editor, steps, place, kind.label, el("div", { class: "rule-fields" }, inputs));
  return el("li", { class: "rule-card" }, own, step.do === "branch" && paths(editor, (step.paths ??= []), place));
}

function paths(editor, all, place) {
  const add = () => {
    // A path that always holds stays last, or the new one would never be reached.
    const isFallback = all.length > 1 && !Object.keys(all.at(-1).when ?? {}).length;
    const index = all.length - (isFallback ? 1 : 0);
    all.splice(index, 0, {});
    editor.redraw({ place: [...place, index], selector: "summary", said: `Path ${index + 1} added.` });
  };
  return [
    el("ol", { class: "rule-paths" }, all.map((_, index) => pathCard(editor, all, [...place, index]))),
    !editor.readOnly && button("Add a path", add),
  ];
}

function pathCard(editor, all, place) {
  const path = all[place.at(-1)];
  const own = head(editor, all, place, "When…", !editor.readOnly && conditions(editor, path, place));
  return el("li", { class: "rule-path" }, own, stepList(editor, (path.steps ??= []), place));
}

function conditions(editor, path, place) {
  const when = path.when ?? {};
  const rows = [];
  const choices = [];
  for (const [key, { label, hint, blank, input }] of Object.entries(CONDITIONS)) {
    if (when[key] == null) {
      const choose = () => {
        path.when = { ...when, [key]: blank };
        editor.redraw({ place, selector: `[data-field="${key}"]`, said: `${label}: added.` });
      };
      choices.push({ label, hint, choose });
    } else {
      const remove = iconButton("close", `Remove condition: ${label}`, () => {
        delete when[key];
        if (!Object.keys(when).length) delete path.when;
        editor.redraw({ place, selector: "summary", said: `${label}: removed.` });
      });
      rows.push(el("div", { class: "rule-condition" }, input(editor, when, key), remove));
    }
  }
  return [...rows, choices.length > 0 && menu("Add a condition", choices)];
}

/** The part of a card that is its own, without the cards inside it. The review fills in its title and notes. */
function head(editor, siblings, place, fallback, body) {
  const key = place.join(".");
  const noun = place.length % 2 ? "step" : "path";
  const name = place.map((index, at) => `${at % 2 ? "path" : "step"} ${index + 1}`).join(", ");
  const heading = el(
    "h3",
    { tabindex: "-1" },
    el("span", { class: "tb-badge tb-tone-accent" }, `${noun === "step" ? "Step" : "Path"} ${place.at(-1) + 1}`),
    " ",
    el("span", { "data-title": fallback }, fallback),
  );
  return el(
    "div",
    { class: "rule-head", "data-place": key, role: "group", "aria-label": name },
    el("div", { class: "rule-title" }, heading, !editor.readOnly && tools(editor, siblings, place, noun, name)),
    body,
    el("div", { class: "rule-notes", id: `notes-${key}`, "aria-live": "polite" }),
  );
}

function tools(editor, siblings, place, noun, name) {
  const index = place.at(-1);
  const within = place.slice(0, -1);
  const moves = MOVES[noun].map(([icon, way, by]) => {
    const move = () => {
      siblings.splice(index + by, 0, ...siblings.splice(index, 1));
      const said = `Moved ${way}: it is now ${noun} ${index + by + 1}.`;
      editor.redraw({ place: [...within, index + by], selector: `[data-move="${way}"]:enabled`, said });
    };
    return iconButton(icon, `Move ${name} ${way}`, move, { "data-move": way, disabled: !siblings[index + by] });
  });
  const remove = () => {
    const [removed] = siblings.splice(index, 1);
    const undo = () => {
      siblings.splice(index, 0, removed);
      editor.redraw({ place, selector: "h3", said: `Put back ${name}.` });
    };
    editor.offerUndo(`Removed ${name}.`, undo);
  };
  return el("div", { class: "rule-tools" }, moves, iconButton("delete", `Remove ${name}`, remove));
}

/** Puts the server's `cards`, by place, on the drawn ones: their words, mistakes and warnings. */
export function showReview(root, cards) {
  for (const own of root.querySelectorAll("[data-place]")) {
    const { title, mistakes = [], ignored, unreachable } = cards[own.dataset.place] ?? {};
    const words = own.querySelector("[data-title]");
    words.textContent = title || words.dataset.title;
    const notes = own.querySelector(".rule-notes");
    const inputs = [...own.querySelectorAll("[data-field]")];
    for (const input of inputs) {
      input.setAttribute("aria-invalid", mistakes.some(({ field }) => field === input.dataset.field));
      input.setAttribute("aria-describedby", notes.id);
    }
    const lines = mistakes.map(({ message, field, position }) => {
      const text = inputs.find((input) => input.dataset.field === field)?.value;
      return el("p", { class: "tb-note tb-tone-error" }, message, position && text && pointAt(text, position));
    });
    const warn = (text) => lines.push(el("p", { class: "tb-note tb-tone-warning" }, text));
    if (ignored) warn("Ignored: a later step drops this step's result.");
    if (unreachable) warn("Never taken: an earlier path has no condition, so it always fits.");
    if (lines.map((line) => line.textContent).join("") !== notes.textContent) notes.replaceChildren(...lines);
  }
}

function pointAt(text, position) {
  const letters = [...text];
  const mark = el("mark", {}, letters[position - 1] ?? " ");
  return el("code", {}, letters.slice(0, position - 1).join(""), mark, letters.slice(position).join(""));
}
