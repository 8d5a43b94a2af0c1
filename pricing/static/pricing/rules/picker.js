import { el, newId } from "./dom.js";

const PAUSE_MS = 150;

/**
 * Makes `input` a combobox that searches the server for things of one `kind`, and returns its wrapper.
 * `onPick` gets `{ code, name }`, and `onLeave` is called when focus leaves after typing with no pick.
 */
export function searchBox(input, { url, kind, onPick, onLeave }) {
  const list = el("ul", { id: newId(), role: "listbox", "aria-label": "Matches" });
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
    show(true);
    activate(text && results.length ? 0 : -1);
  }

  input.addEventListener("input", () => {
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
    } else if (event.key === "Enter" && (pending || !popup.hidden)) {
      event.preventDefault();
      await pending; // Someone who types fast means the match for all that they typed.
      if (results[active]) return pick(results[active]);
      show(false);
      if (typed) onLeave?.();
    }
  });

  const wrapper = el("div", { class: "picker" });
  input.replaceWith(wrapper);
  wrapper.append(input, popup);
  return wrapper;
}

/** Makes the server's pickers within `root` search. Each keeps a code, and fires `change` when it is picked. */
export function enhancePickers(root) {
  for (const input of root.querySelectorAll("input[data-picker]")) {
    const changed = () => input.dispatchEvent(new Event("change", { bubbles: true }));
    const onPick = ({ code }) => {
      input.value = code;
      changed();
    };
    searchBox(input, { url: input.dataset.search, kind: input.dataset.picker, onPick, onLeave: changed });
  }
}

function option({ code, name }, onclick) {
  const aside = !name.startsWith(code) && el("span", { class: "tb-muted" }, ` ${code}`);
  return el("li", { id: newId(), role: "option", onclick }, name, aside);
}

async function fetchMatches(url, kind, q) {
  try {
    const response = await fetch(`${url}?${new URLSearchParams({ kind, q })}`);
    if (response.status === 403) return { results: [], note: "Your role may not see these." };
    const { results, more } = await response.json();
    return { results, note: more ? "There are more. Type to narrow them down." : results.length ? "" : "Nothing found." };
  } catch {
    return { results: [], note: "The search failed. Check that you are still signed in." };
  }
}
