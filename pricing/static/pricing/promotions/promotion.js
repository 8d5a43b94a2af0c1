// The form for a promotion: its table of prices, and the boxes in which several things are chosen.
import { Rows } from "../deals/rows.js";
import { button, el } from "../dom.js";
import { searchBox } from "../picker.js";

const form = document.querySelector("form.promotion");

/** Turns a text area with a code or a name to a line into a search box over a list of what is chosen. */
function chooseMany(area) {
  const lines = (text) => text.split("\n").map((line) => line.split("\t")[0].trim()).filter(Boolean);
  const chosen = new Map(lines(area.value).map((text) => [text, text]));
  const list = el("ul", { class: "chosen", "aria-live": "polite" });
  const input = el("input", { id: area.id, placeholder: "Search by code or name" });
  for (const name of ["aria-describedby", "aria-invalid"]) if (area.hasAttribute(name)) input.setAttribute(name, area.getAttribute(name));

  function draw() {
    const remove = (text) => () => {
      chosen.delete(text);
      draw();
      input.focus();
    };
    area.value = [...chosen.keys()].join("\n");
    list.replaceChildren(...[...chosen].map(([text, name]) => el("li", {}, name, button("Remove", remove(text), { "aria-label": `Remove ${name}` }))));
  }

  function add(...pairs) {
    for (const [text, name] of pairs) chosen.set(text, name || text);
    input.value = "";
    draw();
  }

  // What was typed and not picked is kept as it is, for the server to find or to refuse.
  const addTyped = (text = input.value) => add(...lines(text).map((line) => [line]));
  area.removeAttribute("id");
  area.hidden = true;
  area.after(input, list);
  searchBox(input, { url: area.dataset.search, kind: area.dataset.many, onPick: ({ code, name }) => add([code, name]), onLeave: addTyped });
  input.addEventListener("keydown", (event) => event.key === "Enter" && event.preventDefault());
  input.addEventListener("paste", (event) => {
    const text = event.clipboardData.getData("text/plain");
    if (!/[\t\n]/.test(text)) return;
    event.preventDefault();
    addTyped(text);
  });
  draw();
}

form.querySelectorAll("textarea[data-many]").forEach(chooseMany);

const { prices } = form.elements;
const onChange = () => (prices.value = JSON.stringify(rows.typed));
const rows = new Rows(form.querySelector("table[data-rows]"), JSON.parse(prices.value), { editable: true, onChange });
rows.show(JSON.parse(document.getElementById("row-answers").textContent));
form.querySelector("[aria-invalid=true]:not([hidden])")?.focus();
