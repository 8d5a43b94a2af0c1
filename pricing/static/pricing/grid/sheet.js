// The grid's state: the offers as they were loaded, what is typed over them, and the server's verdicts.
// It fires "columns" when a break is added, "edit" when the typing changes, and "verdict" on an answer.

const FIELDS = ["price", "max"];

/** "1,000+" for the break "1000". */
export function breakLabel(at) {
  const [whole, fraction] = at.split(".");
  return `${BigInt(whole).toLocaleString("en-US")}${fraction ? `.${fraction}` : ""}+`;
}

export class Sheet extends EventTarget {
  /** By cell key: `{ price, max }`, each `{ text, paste, mark }` where it differs from the saved offer. */
  entries = new Map();
  verdicts = new Map();
  #findings = {};
  #cells = new Map();
  #pastes = [];
  #steps = [];

  constructor(data) {
    super();
    this.data = data;
    this.breaks = [...data.breaks];
    this.lines = data.products.flatMap((product) => product.lines.map((line) => ({ ...line, product })));
  }

  /** The cell in line `y` under the break `at`. */
  cell(y, at) {
    const key = `${y}:${at}`;
    if (!this.#cells.has(key)) {
      const line = this.lines[y];
      const editable = this.data.editable && line.product.sold;
      this.#cells.set(key, { key, y, at, line, editable, offer: line.offers[at] ?? null });
    }
    return this.#cells.get(key);
  }

  cellsOf(keys) {
    return [...keys].map((key) => this.#cells.get(key));
  }

  text(cell, field) {
    return this.entries.get(cell.key)?.[field]?.text ?? cell.offer?.[field] ?? "";
  }

  findings(product) {
    return this.#findings[product.id] ?? product.findings;
  }

  /** The cells whose typing would change something. */
  get changed() {
    return this.cellsOf(this.entries.keys()).filter((cell) => !this.verdicts.get(cell.key)?.same);
  }

  /** `text` as the break that it names, or null if it is not a plain quantity in this unit. */
  readBreak(text) {
    const [, whole, fraction = ""] = /^0*(\d{1,9})(?:\.(\d+))?\+?$/.exec(text.trim()) ?? [];
    if (!whole || fraction.length > this.data.decimals) return null;
    const at = [whole, fraction.replace(/0+$/, "")].filter(Boolean).join(".");
    return Number(at) <= 10 ** -this.data.decimals ? this.breaks[0] : at;
  }

  addBreak(at) {
    if (this.breaks.includes(at)) return;
    this.breaks = [...this.breaks, at].sort((a, b) => a - b);
    this.dispatchEvent(new Event("columns"));
  }

  /** Remember a pasted block, whose cells tell the server the decimal mark of one another. */
  addPaste(texts) {
    return this.#pastes.push(texts) - 1;
  }

  /** Begin a step that `undo` takes back as a whole. */
  step() {
    this.#steps.push(new Map(this.entries));
  }

  undo() {
    if (this.#steps.length) this.#replace(this.#steps.pop());
  }

  discard() {
    this.step();
    this.#replace(new Map());
  }

  /** Make each `[cell, field, entry]`. Clearing a price takes its typed maximum with it. */
  set(changes) {
    const entries = new Map(this.entries);
    for (const [cell, field, entry] of changes.filter(([each]) => each.editable)) {
      const typed = { ...entries.get(cell.key), [field]: entry };
      if (field === "price" && !entry.text) delete typed.max;
      // A pasted "1.234" may not be the 1.234 that the cell holds: only the server can tell.
      const pasted = entry.text && (entry.paste !== undefined || entry.mark);
      if (!pasted && entry.text === (cell.offer?.[field] ?? "")) delete typed[field];
      if (FIELDS.some((name) => typed[name])) entries.set(cell.key, typed);
      else entries.delete(cell.key);
    }
    this.#replace(entries);
  }

  /** Take the other person's offer as the saved one in these cells, with or without what was typed. */
  settle(cells, { keepMine }) {
    const entries = new Map(this.entries);
    for (const cell of cells) {
      const { conflict, read } = this.verdicts.get(cell.key);
      cell.offer = conflict.theirs;
      entries.delete(cell.key);
      if (!keepMine) continue;
      // Where they removed the offer, the fields that were not typed have to be said again.
      const whole = read && Object.fromEntries(FIELDS.map((name) => [name, { text: read[name], mark: "point" }]));
      entries.set(cell.key, conflict.theirs ? { ...this.entries.get(cell.key) } : whole);
    }
    this.#steps = [];
    this.#replace(entries);
  }

  /** What the server needs to check or save the typing. */
  request() {
    const typed = [...this.entries.values()].flatMap((entry) => FIELDS.map((name) => entry[name]?.paste));
    const pastes = new Set(typed.filter(Number.isInteger));
    return {
      when: this.data.when,
      shown_ids: [...this.#cells.values()].flatMap((cell) => cell.offer?.id ?? []),
      pastes: Object.fromEntries([...pastes].map((paste) => [paste, this.#pastes[paste]])),
      cells: Object.fromEntries(
        this.cellsOf(this.entries.keys()).map((cell) => [
          cell.key,
          { token: (cell.offer ?? cell.line).token, at: cell.at, ...this.entries.get(cell.key) },
        ]),
      ),
    };
  }

  /** Take in the server's answer to the latest `request`. */
  hear({ cells, findings }) {
    this.verdicts = new Map(Object.entries(cells));
    this.#findings = findings;
    this.#tell("verdict", this.verdicts.keys());
  }

  #replace(entries) {
    const keys = [...new Set([...this.entries.keys(), ...entries.keys()])];
    const touched = keys.filter((key) => this.entries.get(key) !== entries.get(key));
    for (const key of touched) this.verdicts.delete(key);
    this.entries = entries;
    this.#tell("edit", touched);
  }

  #tell(name, keys) {
    this.dispatchEvent(new CustomEvent(name, { detail: this.cellsOf(keys) }));
  }
}
