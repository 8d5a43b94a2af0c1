// The inputs on a card. Each edits one `key` of a step or condition in place, and tells the `editor`.
import { el, iconButton, labelled } from "../dom.js";
import { onlyMatch, searchBox } from "../picker.js";

export function textInput(value, key, onInput, attributes) {
  const oninput = (event) => onInput(event.target.value);
  return el("input", { type: "text", value: value ?? "", "data-field": key, autocomplete: "off", oninput, ...attributes });
}

export function select(options, chosen, onChange) {
  const choices = Object.entries(options).map(([value, text]) => el("option", { value, selected: value === chosen }, text));
  return el("select", { onchange: (event) => onChange(event.target.value) }, choices);
}

export function pickOne(editor, part, key, label, kind) {
  const current = () => editor.nameOf(kind, part[key] ?? "");
  const input = el("input", { type: "text", value: current(), "data-field": key, placeholder: "Search…" });
  const onPick = ({ code }) => {
    editor.set(part, key, code);
    input.value = current();
  };
  /** A whole code or name that is typed and left counts as picked. */
  async function onLeave() {
    const typed = input.value;
    const match = await onlyMatch(editor.searchUrl, kind, typed.trim());
    if (input.value !== typed) return;
    if (match) learning(editor, kind, onPick)(match);
    else input.value = current();
  }
  return labelled(label, search(editor, input, kind, onPick, onLeave));
}

/** `ordered` adds a button that moves a choice forward. */
export function pickMany(editor, part, key, label, kind, { ordered = false } = {}) {
  const chips = el("ul", { class: "rule-chips" });
  const input = el("input", { type: "text", "data-field": key, placeholder: "Search to add…" });
  const codes = () => part[key] ?? [];

  function keep(wanted) {
    editor.set(part, key, wanted);
    input.value = "";
    input.focus();
    draw();
  }

  function draw() {
    const chip = (code, index) => {
      const name = editor.nameOf(kind, code);
      const others = codes().toSpliced(index, 1);
      const forward = () => keep(others.toSpliced(index - 1, 0, code));
      const move = ordered && index > 0 && iconButton("arrow_back", `Move ${name} earlier`, forward);
      return el("li", {}, move, name, iconButton("close", `Remove ${name}`, () => keep(others)));
    };
    chips.replaceChildren(...codes().map(chip));
  }

  draw();
  const add = ({ code }) => keep([...new Set([...codes(), code])]);
  return labelled(label, el("div", {}, search(editor, input, kind, add, () => (input.value = "")), chips));
}

export function formula(editor, part, key, label, help) {
  const attributes = { class: "rule-formula", rows: 1, spellcheck: "false", "data-field": key };
  const oninput = () => editor.set(part, key, input.value);
  const input = el("textarea", { ...attributes, oninput }, String(part[key] ?? ""));
  let caret = null;
  input.addEventListener("blur", () => (caret = [input.selectionStart, input.selectionEnd]));

  function inserter(kind, text) {
    const box = el("input", { type: "text", placeholder: `${text}…`, "aria-label": text });
    const clear = () => (box.value = "");
    const insert = ({ code }) => {
      const [start, end] = caret ?? [input.value.length, input.value.length];
      clear();
      input.focus();
      input.setRangeText(`${kind}('${code}')`, start, end, "end");
      oninput();
    };
    return search(editor, box, kind, insert, clear);
  }

  const inserters = [inserter("list", "Insert a list's price"), inserter("const", "Insert a constant")];
  return el(
    "div",
    { class: "rule-formula-box" },
    labelled(label, input),
    el("div", { class: "rule-fields" }, inserters),
    el("p", { class: "tb-muted" }, help),
  );
}

export function day(editor, part, key, label) {
  const input = textInput(part[key], key, (text) => editor.set(part, key, text), { placeholder: "YYYY-MM-DD" });
  return labelled(label, input);
}

function search(editor, input, kind, onPick, onLeave) {
  return searchBox(input, { url: editor.searchUrl, kind, onPick: learning(editor, kind, onPick), onLeave });
}

/** `onPick`, once the editor knows the name of what was picked. */
function learning(editor, kind, onPick) {
  return (result) => {
    editor.learn({ [kind]: { [result.code]: result.name } });
    onPick(result);
  };
}
