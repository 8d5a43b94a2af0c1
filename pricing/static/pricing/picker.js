// Pickers: text boxes that search the server by code or name. Loading this sets up those of the page.
import { el, newId } from "./dom.js";

const PAUSE_MS = 150;
const PICKED = "picked";
const LOOSELY = new Intl.Collator("en", { sensitivity: "base" }); // Without regard to case or accents.

/** Those of `results` that `text` names: the one with just this code, or else all with it as code or name. */
function meant(results, text) {
  const isText = (other) => !LOOSELY.compare(other, text);
  const exact = results.find(({ code }) => code === text);
  const byCode = results.filter(({ code }) => isText(code));
  return exact ? [exact] : byCode.length ? byCode : results.filter(({ name }) => isText(name));
}

/** Asks the server for the one thing that `text` can mean. There is none if it names several. */
export async function onlyMatch(url, kind, text) {
  const found = text ? meant((await fetchMatches(url, kind, text)).results, text) : [];
  return found.length === 1 ? found[0] : null;
}

/**
 * Makes `input` a combobox that searches the server for things of one `kind`, and returns its wrapper.
 * `onPick` gets `{ code, name }`, and `onLeave` is called when focus leaves after typing with no pick.
 * With `asTyped`, no match is chosen beforehand, so Enter keeps the text. `kind` may be a function.
 * Nor is one chosen where several have just the name that was typed, unless the box `picksFirst`.
 */
export function searchBox(input, { url, kind, asTyped, picksFirst, onPick, onLeave, onMatches }) {
  const list = el("ul", { id: newId(), role: "listbox", tabindex: -1, "aria-label": "Matches" });
  const note = el("p", { class: "tb-muted", role: "status" });
  const popup = el("div", { class: "picker-popup", hidden: true, onmousedown: (e) => e.preventDefault() }, list, note);
  let results = [];
  let active = -1;
  let typed = false;
  let asked = 0;
  let pending = null;

  const roles = { role: "combobox", "aria-autocomplete": "list", "aria-expanded": false, "aria-controls": list.id };
  for (const [name, value] of Object.entries(roles)) input.setAttribute(name, value);
  input.autocomplete = "off";

  function show(open) {
    popup.hidden = !open;
    input.setAttribute("aria-expanded", open);
    if (open) return;
    asked += 1;
    pending = null;
    activate(-1);
  }

  function activate(index) {
    active = index;
    [...list.children].forEach((option, at) => option.setAttribute("aria-selected", at === index));
    const option = list.children[index];
    if (option) input.setAttribute("aria-activedescendant", option.id);
    else input.removeAttribute("aria-activedescendant");
    option?.scrollIntoView({ block: "nearest" });
  }

  function pick(result) {
    typed = false;
    show(false);
    onPick(result);
  }

  async function search(pause) {
    const mine = ++asked;
    await new Promise((resolve) => setTimeout(resolve, pause));
    if (mine !== asked) return;
    const text = typed ? input.value.trim() : "";
    const answer = await fetchMatches(url, kind, text);
    if (mine !== asked) return;
    results = answer.results;
    list.replaceChildren(...results.map((result) => option(result, () => pick(result))));
    list.hidden = !results.length;
    note.textContent = answer.note;
    pending = null;
    show(!asTyped || results.some(({ code }) => code !== text));
    activate(text && results.length && !asTyped && (picksFirst || meant(results, text).length < 2) ? 0 : -1);
    if (!answer.failed) onMatches?.(results);
  }

  input.addEventListener("input", ({ detail }) => {
    if (detail === PICKED) return;
    typed = true;
    pending = search(PAUSE_MS);
  });
  input.addEventListener("focus", () => input.select());
  input.addEventListener("click", () => popup.hidden && search(0));
  input.addEventListener("blur", () => {
    show(false);
    if (typed) onLeave?.();
    typed = false;
  });
  input.addEventListener("keydown", async (event) => {
    if (event.key === "ArrowDown" || event.key === "ArrowUp") {
      event.preventDefault();
      if (popup.hidden) search(0);
      else activate(Math.max(0, Math.min(results.length - 1, active + (event.key === "ArrowDown" ? 1 : -1))));
    } else if (event.key === "Escape") {
      show(false);
    } else if (event.key === "Enter" && asTyped && (pending || active < 0)) {
      show(false);
    } else if (event.key === "Enter" && (pending || !popup.hidden)) {
      event.preventDefault();
      await pending; // Someone who types fast means the match for all that they typed.
      if (results[active]) return pick(results[active]);
      if (meant(results, input.value.trim()).length > 1) return activate(0);
      show(false);
      if (typed) onLeave?.();
    }
  });

  const wrapper = el("div", { class: "picker" });
  input.replaceWith(wrapper);
  wrapper.append(input, popup);
  return wrapper;
}

/** Sets up a box that the server drew. It keeps a code, and fires `change` when that is picked. */
function setUp(input) {
  const { search: url, picker, kindFrom } = input.dataset;
  const asTyped = "asTyped" in input.dataset;
  const kindSelect = document.getElementById(kindFrom);
  const kind = () => (kindSelect ? `${picker}:${kindSelect.value}` : picker);
  const hint = input.closest("[data-may-be-new]")?.querySelector(":scope > [role=status]");
  const fire = (type) => input.dispatchEvent(new CustomEvent(type, { bubbles: true, detail: PICKED }));

  function onMatches(results) {
    const text = input.value.trim();
    if (hint) hint.textContent = text && !meant(results, text).length ? `“${text}” will be a new ${picker}.` : "";
  }

  function onPick(result) {
    input.value = result.code;
    onMatches([result]);
    ["input", "change"].forEach(fire);
  }

  /** A name, or a code in another case, becomes the code of the only thing that it can mean. */
  async function settle() {
    const text = input.value.trim();
    const { results, failed } = text ? await fetchMatches(url, kind, text) : { results: [] };
    if (failed || text !== input.value.trim()) return;
    const found = meant(results, text);
    if (found.length === 1) input.value = found[0].code;
    onMatches(results);
  }

  searchBox(input, { url, kind, asTyped, onPick, onMatches, onLeave: asTyped ? settle : () => fire("change") });
  if (hint) settle();
  if (kindSelect && !kindSelect.disabled) {
    // For everyone there is no one to name, and a disabled box is not sent.
    const follow = () => (input.disabled = !kindSelect.value && !input.hasAttribute("aria-invalid"));
    kindSelect.addEventListener("change", follow);
    follow();
  }
}

function option({ code, name, kind }, onclick) {
  const aside = name && !name.startsWith(code) && el("span", { class: "tb-muted" }, ` ${code}`);
  return el("li", { id: newId(), role: "option", onclick }, name || code, aside, kind && el("span", { class: "tb-badge" }, kind));
}

async function fetchMatches(url, kind, q) {
  try {
    const response = await fetch(`${url}?${new URLSearchParams({ kind: kind.call?.() ?? kind, q })}`);
    if (response.status === 403) return { results: [], note: "Your role may not see these." };
    // Each route has its own names for the list and its two fields, but gives them in the same order.
    const [rows, more] = Object.values(await response.json());
    const results = rows.map((row) => ({ ...row, code: Object.values(row)[0], name: Object.values(row)[1] }));
    return { results, note: more ? "There are more. Type to narrow them down." : results.length ? "" : "Nothing found." };
  } catch {
    return { results: [], failed: true, note: "The search failed. Check that you are still signed in." };
  }
}

document.querySelectorAll("input[data-picker]").forEach(setUp);
