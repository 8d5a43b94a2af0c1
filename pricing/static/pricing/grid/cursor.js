// The active cell, and the block between it and the corner that Shift moves. Fires "move".

const within = (value, low, high) => Math.min(Math.max(value, low), high);
const span = (a, b) => Array.from({ length: Math.abs(a - b) + 1 }, (_, i) => Math.min(a, b) + i);

export class Cursor extends EventTarget {
  x = 1;
  y = 0;
  corner = { x: 1, y: 0 };

  constructor(table) {
    super();
    this.table = table;
    this.sheet = table.sheet;
    this.#mark();
    this.sheet.addEventListener("columns", () => this.#mark());
  }

  get node() {
    return this.table.at(this.x, this.y);
  }

  /** The active cell; null in the product column. */
  get cell() {
    return this.#cellAt(this.x, this.y);
  }

  /** The selected places, row by row. */
  get block() {
    return span(this.y, this.corner.y).map((y) => span(this.x, this.corner.x).map((x) => ({ x, y, cell: this.#cellAt(x, y) })));
  }

  get cells() {
    return this.block.flat().flatMap(({ cell }) => cell ?? []);
  }

  moveTo(x, y, { extend = false } = {}) {
    this.corner = { x: within(x, 0, this.sheet.breaks.length), y: within(y, 0, this.sheet.lines.length - 1) };
    if (!extend) Object.assign(this, this.corner);
    this.#mark();
    this.node.focus({ preventScroll: true });
    this.table.at(this.corner.x, this.corner.y).scrollIntoView({ block: "nearest", inline: "nearest" });
  }

  moveBy(dx, dy, { extend = false } = {}) {
    const from = extend ? this.corner : this;
    this.moveTo(from.x + dx, from.y + dy, { extend });
  }

  show(cell) {
    this.moveTo(this.sheet.breaks.indexOf(cell.at) + 1, cell.y);
  }

  /** Go to the next or previous price, over the end of a line too. False if there is none. */
  advance(direction) {
    const width = this.sheet.breaks.length;
    const index = this.y * width + (this.x ? this.x - 1 + direction : Math.min(direction, 0));
    if (index < 0 || index >= width * this.sheet.lines.length) return false;
    this.moveTo((index % width) + 1, Math.floor(index / width));
    return true;
  }

  #cellAt(x, y) {
    return x ? this.sheet.cell(y, this.sheet.breaks[x - 1]) : null;
  }

  #mark() {
    for (const node of this.table.node.querySelectorAll("[aria-selected]")) node.ariaSelected = null;
    for (const { x, y } of this.block.flat()) this.table.at(x, y).ariaSelected = "true";
    for (const node of this.table.node.querySelectorAll("[tabindex='0']")) node.tabIndex = -1;
    this.node.tabIndex = 0;
    this.dispatchEvent(new Event("move"));
  }
}
