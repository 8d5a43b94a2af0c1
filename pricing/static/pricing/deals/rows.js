// One of a deal's tables: rows of boxes, always with a blank one at the end, and beside each what it comes to.
import { button, el, newId } from "../dom.js";
import { searchBox } from "../picker.js";
import { pastedRows } from "./pasting.js";

/** A row of boxes, with the prices and the notes that the server gives for it. */
class Row {
  constructor(table, typed) {
    this.offer = typed.offer ?? null;
    this.notes = el("td", { id: newId(), colspan: table.headings.length });
    this.inputs = Object.fromEntries(table.boxes.map(({ dataset }) => [dataset.field, this.box(table, dataset, typed)]));
    this.results = table.results.map(({ dataset }) => el("td", { class: "tb-number", "data-result": dataset.result }));
    this.about = el("div", { class: "tb-muted deal-about" });
    this.remover = button("Remove", () => table.remove(this));
    const cells = Object.values(this.inputs).map((input) => el("td", {}, input));
    cells[0].append(this.about);
    this.node = el(
      "tbody", {},
      el("tr", {}, cells, this.results, el("td", {}, table.editable && this.remover)),
      el("tr", { class: "deal-notes", hidden: true }, this.notes),
    );
    const { target } = this.inputs;
    const onPick = ({ code }) => {
      target.value = code;
      Object.values(this.inputs)[1].focus();
      table.changed();
    };
    if (table.editable) searchBox(target, { url: table.node.dataset.search, kind: table.node.dataset.kind, onPick });
  }

  box(table, { field, hint }, typed) {
    const attributes = { "data-field": field, placeholder: hint, autocomplete: "off", "aria-describedby": this.notes.id };
    return el("input", { ...attributes, value: typed[field] ?? "", readonly: !table.editable });
  }

  get typed() {
    return { ...Object.fromEntries(Object.entries(this.inputs).map(([field, input]) => [field, input.value])), offer: this.offer };
  }

  get isBlank() {
    return Object.values(this.inputs).every((input) => !input.value.trim());
  }

  /** Draws the server's answer. A row that is still being typed is not yet told off. */
  show(answer = this.answer ?? {}) {
    this.answer = answer;
    const holdsBack = !this.isFlagged && this.node.contains(document.activeElement);
    const faults = holdsBack ? {} : (answer.faults ?? {});
    this.isFlagged = Object.keys(faults).length > 0;
    for (const [field, input] of Object.entries(this.inputs)) input.setAttribute("aria-invalid", field in faults);
    this.about.textContent = answer.about ?? "";
    for (const cell of this.results) {
      const [text = "", ...asides] = answer[cell.dataset.result] ?? [];
      cell.replaceChildren(text, ...asides.map((aside) => el("div", { class: "tb-muted deal-about" }, aside)));
    }
    const lines = (texts, tone) => texts.map((text) => el("p", { class: tone }, text));
    this.notes.replaceChildren(...lines(Object.values(faults), "tb-error"), ...lines(answer.notes ?? [], "deal-warning"));
    this.notes.parentNode.hidden = !this.notes.children.length;
  }
}

/** The table in `node`, whose headings name its boxes and results. `onChange` is called after every edit. */
export class Rows {
  constructor(node, typed, { editable, onChange }) {
    Object.assign(this, { node, editable, onChange, rows: [] });
    this.headings = [...node.tHead.rows[0].cells];
    this.boxes = this.headings.filter(({ dataset }) => dataset.field);
    this.results = this.headings.filter(({ dataset }) => dataset.result);
    this.status = node.closest("section").querySelector("[role=status]");
    for (const each of typed) this.add(each);
    this.tidy();
    if (!editable) return;
    node.addEventListener("input", () => this.changed());
    node.addEventListener("keydown", (event) => this.onKey(event));
    node.addEventListener("paste", (event) => this.onPaste(event));
    node.addEventListener("focusout", ({ target, relatedTarget }) => {
      // Notes that appear under a pressed mouse would move what is being clicked.
      const row = this.rowOf(target);
      if (row && !row.node.contains(relatedTarget)) setTimeout(() => row.show(), 250);
    });
  }

  get typed() {
    return this.rows.map((row) => row.typed);
  }

  show(answers) {
    this.rows.forEach((row, at) => row.show(answers[at] ?? {}));
  }

  rowOf(element) {
    return this.rows.find((row) => row.node.contains(element));
  }

  add(typed = {}, at = this.rows.length) {
    const row = new Row(this, typed);
    this.node.insertBefore(row.node, this.rows[at]?.node ?? null);
    this.rows.splice(at, 0, row);
    return row;
  }

  remove(row) {
    const at = this.rows.indexOf(row);
    this.rows.splice(at, 1);
    row.node.remove();
    this.changed();
    this.rows[at].inputs.target.focus();
  }

  changed() {
    this.tidy();
    this.onChange();
  }

  /** Keeps a blank row at the end, and gives each box a name that says which row it is in. */
  tidy() {
    if (this.editable && !this.rows.at(-1)?.isBlank) this.add();
    this.rows.forEach((row, at) => {
      const name = `${this.node.dataset.noun} ${at + 1}`;
      for (const { dataset, textContent } of this.boxes) row.inputs[dataset.field].ariaLabel = `${textContent}, ${name}`;
      row.remover.ariaLabel = `Remove ${name}`;
      row.remover.hidden = row === this.rows.at(-1);
    });
  }

  /** Enter goes on to the next row, as in a spreadsheet, and does not save. */
  onKey(event) {
    if (event.key !== "Enter" || event.defaultPrevented || !event.target.dataset.field) return;
    event.preventDefault();
    this.rows[this.rows.indexOf(this.rowOf(event.target)) + 1]?.inputs.target.focus();
  }

  /** Whole rows are put in at the cursor, and overwrite nothing. A block of other cells fills the boxes. */
  onPaste(event) {
    const text = event.clipboardData.getData("text/plain");
    const first = event.target.dataset.field;
    if (!first || !/[\t\n]/.test(text.trim())) return;
    event.preventDefault();
    const pasted = pastedRows(text, this.boxes.map(({ dataset }) => dataset.field), first);
    const whole = pasted.rows.some((row) => "target" in row);
    const rows = whole ? pasted.rows.filter((row) => Object.values(row).some(Boolean)) : pasted.rows;
    const start = this.rows.indexOf(this.rowOf(event.target));
    rows.forEach((typed, down) => {
      const row = whole ? null : this.rows[start + down];
      if (!row) this.add(typed, start + down);
      else for (const [field, value] of Object.entries(typed)) row.inputs[field].value = value;
    });
    this.status.textContent = `Pasted ${rows.length} ${rows.length === 1 ? "row" : "rows"}. ${pasted.warning}`;
    this.changed();
  }
}
