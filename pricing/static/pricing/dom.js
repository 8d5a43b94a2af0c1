let count = 0;

export const newId = () => `tb-${++count}`;

/** An element. Attributes named `on…` are listeners, and children that are strings stay text. */
export function el(tag, attributes = {}, ...children) {
  const element = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) element.addEventListener(name.slice(2), value);
    else if (value !== false && value != null) element.setAttribute(name, value === true ? "" : value);
  }
  element.append(...children.flat().filter(Boolean));
  return element;
}

export function button(text, onclick, attributes = {}) {
  return el("button", { type: "button", class: "tb-button tb-button--small", onclick, ...attributes }, text);
}

export function iconButton(icon, label, onclick, attributes = {}) {
  const symbol = el("span", { class: "material-symbols-outlined", "aria-hidden": "true" }, icon);
  return button(symbol, onclick, { class: "rule-icon", "aria-label": label, title: label, ...attributes });
}

/** `control` under its label. It may be wrapped around the input that the label is for. */
export function labelled(text, control) {
  const input = control.matches("input, select, textarea") ? control : control.querySelector("input");
  input.id ||= newId();
  return el("div", { class: "tb-field" }, el("label", { for: input.id }, text), control);
}

/** A button that unfolds `choices`, each `{ label, hint, choose }`. */
export function menu(text, choices) {
  const summary = el("summary", { class: "tb-button tb-button--small" }, text);
  const items = choices.map(({ label, hint, choose }) =>
    button([el("strong", {}, label), hint && el("span", { class: "tb-muted" }, hint)], choose, { class: null }),
  );
  const details = el("details", { class: "rule-menu" }, summary, el("div", {}, items));
  details.addEventListener("keydown", (event) => {
    if (event.key !== "Escape") return;
    details.open = false;
    summary.focus();
  });
  return details;
}
