// Typing into the active cell, and into its maximum above the grid.

import { el } from "../dom.js";
import { breakLabel } from "./sheet.js";

export const cellName = (cell) => [cell.line.product.sku, breakLabel(cell.at), cell.line.product.basis].filter(Boolean).join(", ");

export class Editor {
  /** Whether left and right move within the text, as after F2, rather than to the next cell. */
  keepsArrows = false;
  #input = null;

  constructor(cursor) {
    this.cursor = cursor;
    this.sheet = cursor.sheet;
  }

  get isOpen() {
    return this.#input !== null;
  }

  /** Open on the cell's text, or to `replace` it with what is about to be typed. */
  open({ replace }) {
    const { cell, node } = this.cursor;
    if (this.isOpen || !cell?.editable) return;
    const value = replace ? "" : this.sheet.text(cell, "price");
    const input = el("input", { "aria-label": `Price of ${cellName(cell)}`, inputmode: "decimal" });
    input.value = value; // Unlike the attribute, this puts the caret at the end.
    input.addEventListener("input", () => this.sheet.set([[cell, "price", { text: input.value.trim() }]]));
    input.addEventListener("blur", () => document.hasFocus() && this.close());
    this.sheet.step();
    this.keepsArrows = !replace;
    this.#input = node.appendChild(input);
    input.focus();
  }

  /** What was typed is in the sheet already. */
  close() {
    const input = this.#input;
    this.#input = null;
    if (input && input === document.activeElement) input.parentElement.focus();
    input?.remove();
  }

  cancel() {
    this.close();
    this.sheet.undo();
  }
}

/** Keep the bar above the grid on the active cell. Returns the function that goes to its maximum. */
export function connectBar(cursor) {
  const { sheet } = cursor;
  const [name, max, offer, preview] = ["name", "max", "offer", "preview"].map((id) => document.getElementById(`cell-${id}`));

  const follow = () => {
    const { cell } = cursor;
    const { product } = sheet.lines[cursor.y];
    name.textContent = cell ? cellName(cell) : product.sku;
    preview.href = product.url;
    offer.hidden = !cell?.offer;
    if (cell?.offer) offer.href = `${cell.offer.url}?${new URLSearchParams({ next: location.pathname + location.search })}`;
    max.disabled = !cell?.editable || !sheet.text(cell, "price");
    if (document.activeElement !== max) max.value = cell ? sheet.text(cell, "max") : "";
  };
  cursor.addEventListener("move", () => {
    max.blur();
    follow();
  });
  sheet.addEventListener("edit", follow);
  follow();

  max.addEventListener("focus", () => sheet.step());
  max.addEventListener("input", () => sheet.set([[cursor.cell, "max", { text: max.value.trim() }]]));
  max.addEventListener("keydown", (event) => {
    if (event.key !== "Enter" && event.key !== "Escape") return;
    cursor.node.focus();
    if (event.key === "Escape") sheet.undo();
  });
  return () => {
    max.focus();
    max.select();
  };
}
