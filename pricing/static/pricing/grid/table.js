// Draws a sheet. Column 0 is the product, and column x above that is the break `sheet.breaks[x - 1]`.

import { el } from "../dom.js";
import { breakLabel } from "./sheet.js";

const small = (text, className = "") => text && el("small", { class: className }, text);

export class Table {
  #drawnFindings = new Map();

  constructor(node, sheet) {
    this.node = node;
    this.sheet = sheet;
    this.#draw();
    sheet.addEventListener("columns", () => this.#draw());
    sheet.addEventListener("edit", ({ detail }) => this.#repaint(detail));
    sheet.addEventListener("verdict", ({ detail }) => {
      this.#repaint(detail);
      this.#paintFindings();
    });
  }

  at(x, y) {
    return this.node.tBodies[0].rows[y].cells[x];
  }

  /** The place of the product or price cell that holds `target`, if one does. */
  placeOf(target) {
    const node = target.closest("tbody .cell, tbody .product");
    return node && { x: node.cellIndex, y: node.parentElement.sectionRowIndex };
  }

  #draw() {
    const { breaks, lines } = this.sheet;
    const heading = (className, text) => el("th", { class: className, scope: "col" }, text);
    const headings = breaks.map((at) => heading("cell", breakLabel(at)));
    const { hasMargins } = this.sheet.data;
    const head = el("tr", {}, heading("product", "Product"), ...headings, hasMargins && heading("margin", "Margin"), heading("findings", "Gaps and warnings"));
    const rows = lines.map((line, y) => {
      const cells = breaks.map(() => el("td", { class: "cell" }, el("span")));
      return el("tr", {}, this.#product(y), ...cells, hasMargins && el("td", { class: "margin" }), el("td", { class: "findings" }));
    });
    this.node.replaceChildren(el("thead", {}, head), el("tbody", {}, ...rows));
    this.#drawnFindings.clear();
    this.#paintFindings();
    lines.forEach((_, y) => this.#paintMargin(y));
  }

  #repaint(cells) {
    for (const cell of cells) this.#paint(cell);
    for (const y of new Set(cells.map((cell) => cell.y))) this.#paintMargin(y);
  }

  /** The lowest and the highest margin of a line's prices, as they are typed. */
  #paintMargin(y) {
    const { sheet } = this;
    if (!sheet.data.hasMargins) return;
    const cells = sheet.breaks.map((at) => sheet.cell(y, at));
    const prices = cells.map((cell) => (sheet.entries.has(cell.key) ? sheet.verdicts.get(cell.key) : cell.offer));
    const margins = prices.flatMap((each) => each?.margin ?? []).sort((a, b) => a.rank - b.rank);
    const [lowest, highest] = [margins[0], margins.at(-1)];
    const node = this.at(sheet.breaks.length + 1, y);
    node.className = lowest?.warning ? "margin tb-tone-warning" : "margin";
    if (lowest) {
      const range = lowest.shown === highest.shown ? lowest.shown : `${lowest.shown} to ${highest.shown}`;
      node.replaceChildren(el("span", {}, range, small(`cost ${lowest.cost}`), small(lowest.warning)));
    } else {
      node.replaceChildren(el("span", {}, small(prices.some((each) => each?.price || each?.read) && "no cost")));
    }
  }

  #isFirst(y) {
    return this.sheet.lines[y - 1]?.product !== this.sheet.lines[y].product;
  }

  #product(y) {
    const { product, terms } = this.sheet.lines[y];
    const about = this.#isFirst(y)
      ? [el("span", { class: "tb-muted" }, ` ${product.name}`), small(product.basis && `Prices ${product.basis}`, "basis"), small(product.hint), small(terms)]
      : [small(terms ? `Also ${terms}` : "A further offer")];
    return el("th", { class: "product", scope: "row" }, product.sku, ...about);
  }

  /** Redraw the lines whose findings have changed, since a gap also marks the cells that it spans. */
  #paintFindings() {
    this.sheet.lines.forEach(({ product }, y) => {
      const findings = this.#isFirst(y) ? this.sheet.findings(product) : [];
      const drawn = JSON.stringify(findings);
      if (this.#drawnFindings.get(y) === drawn) return;
      this.#drawnFindings.set(y, drawn);
      const notes = findings.map(({ text, isGap }) => el("p", { class: isGap ? "tb-error" : "tb-muted" }, text));
      this.node.tBodies[0].rows[y].lastElementChild.replaceChildren(...notes);
      for (const at of this.sheet.breaks) this.#paint(this.sheet.cell(y, at));
    });
  }

  #paint(cell) {
    const { sheet } = this;
    const node = this.at(sheet.breaks.indexOf(cell.at) + 1, cell.y);
    const verdict = sheet.verdicts.get(cell.key) ?? {};
    const changed = sheet.entries.has(cell.key) && !verdict.same;
    const { price, max } = this.#amounts(cell, verdict);
    const [tone, remark] = this.#state(cell, verdict, changed, price);
    node.className = ["cell", changed && "is-changed", tone && `tb-tone-${tone}`].filter(Boolean).join(" ");
    node.ariaInvalid = verdict.error || verdict.conflict ? "true" : null;
    node.ariaReadOnly = cell.line.product.sold ? null : "true";
    node.title = verdict.error ?? "";
    // The editor may be in the cell, and must stay there.
    for (const old of node.querySelectorAll("small")) old.remove();
    node.firstChild.textContent = price;
    node.append(...[small(price && max && `up to ${max}`, "maximum"), small(price && cell.offer?.period), small(remark)].filter(Boolean));
  }

  /** As the server worded them; until it has, as they were typed. */
  #amounts(cell, { read }) {
    const typed = this.sheet.entries.get(cell.key) ?? {};
    const worded = (field) => read?.[`${field}Shown`] ?? typed[field]?.text ?? cell.offer?.[`${field}Shown`] ?? "";
    return { price: worded("price"), max: worded("max") };
  }

  #state(cell, { error, conflict }, changed, price) {
    const { offer } = cell;
    if (error) return ["error", "check this"];
    if (conflict) return ["error", `theirs: ${conflict.theirs?.priceShown ?? "removed"}`];
    if (changed && !offer) return ["accent", "new"];
    if (changed && price === offer.priceShown) return ["accent", offer.max ? `was up to ${offer.maxShown}` : "had no limit"];
    if (changed) return ["accent", `${price ? "was" : "removes"} ${offer.priceShown}`];
    const spans = ({ gap }) => gap && Number(gap[0]) <= Number(cell.at) && Number(cell.at) <= Number(gap[1] ?? Infinity);
    const inGap = !price && this.#isFirst(cell.y) && this.sheet.findings(cell.line.product).some(spans);
    if (inGap) return ["warning", "no price"];
    const { through } = cell.line.product;
    return through && !price ? [null, `priced from ${through}`] : [];
  }
}
