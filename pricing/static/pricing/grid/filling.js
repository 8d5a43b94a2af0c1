// Ctrl+D, as in a spreadsheet: the top line of the selection is copied down it, or into one line from the line above.

import { some } from "./clipboard.js";

/** Fills the selection as one step, and returns what to warn of. */
export function fillDown(cursor) {
  const { sheet } = cursor;
  const top = cursor.block[0][0].y;
  const from = cursor.block.length > 1 ? top : top - 1;
  if (from < 0) return "";
  const below = cursor.cells.filter((cell) => cell.y > from && cell.editable);
  // A price per 100 would be a hundred times too much for a product that is priced by the piece.
  const isAlike = (cell) => cell.line.product.basis === sheet.lines[from].product.basis;
  const priceOf = (cell) => sheet.entries.get(cell.key)?.price ?? { text: sheet.text(cell, "price"), mark: "point" };
  const changes = below.filter(isAlike).map((cell) => [cell, "price", priceOf(sheet.cell(from, cell.at))]);
  if (changes.length) {
    sheet.step();
    sheet.set(changes);
  }
  const others = [...new Set(below.filter((cell) => !isAlike(cell)).map((cell) => cell.line.product.sku))];
  return others.length ? `Not filled, being priced for another number of units than ${sheet.lines[from].product.sku}: ${some(others)}.` : "";
}
