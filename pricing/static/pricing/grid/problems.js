// The list of what must be settled before saving: conflicts, and cells that cannot be read.

import { cellName } from "./editor.js";
import { button as smallButton, el } from "../dom.js";

const MOST = 50;
const worded = (offer) => offer.priceShown + (offer.max ? ` up to ${offer.maxShown}` : "");

export function connectProblems(panel, cursor) {
  const { sheet } = cursor;
  const verdict = (cell) => sheet.verdicts.get(cell.key) ?? {};
  const refocus = () => (panel.querySelector("button") ?? cursor.node).focus();

  const button = (label, act) => smallButton(label, () => {
    act();
    refocus();
  });

  const row = (cell, text, ...buttons) => {
    const onclick = (event) => {
      event.preventDefault();
      cursor.show(cell);
    };
    const place = cell && el("a", { href: "#grid", onclick }, cellName(cell));
    return el("p", { class: "tb-row" }, place, el("span", {}, text), ...buttons);
  };

  const settling = (cells, all = "") => [
    button(`Keep ${all}mine`, () => sheet.settle(cells, { keepMine: true })),
    button(`Use ${all}theirs`, () => sheet.settle(cells, { keepMine: false })),
  ];

  const marking = (cells, mark) => () => {
    sheet.step();
    sheet.set(cells.map((cell) => [cell, verdict(cell).field, { text: sheet.text(cell, verdict(cell).field), mark }]));
  };

  const conflictRow = (cell) => {
    const { conflict, read } = verdict(cell);
    const { editor, theirs } = conflict;
    const set = theirs && `set it to ${worded(theirs)}${theirs.period && `, ${theirs.period},`}`;
    const mine = read ? `Yours is ${worded(read)}.` : "You removed it.";
    return row(cell, `${editor} ${set ?? "removed it"} while you were editing. ${mine}`, ...settling([cell]));
  };

  const errorRow = (cell) => {
    const { error, readings = {} } = verdict(cell);
    return row(cell, error, ...Object.entries(readings).map(([mark, value]) => button(`It is ${value}`, marking([cell], mark))));
  };

  let drawn;
  const draw = () => {
    const conflicts = sheet.changed.filter((cell) => verdict(cell).conflict);
    const errors = sheet.changed.filter((cell) => verdict(cell).error);
    // Redrawing the same list would pull a button from under the pointer.
    const wanted = JSON.stringify([...conflicts, ...errors].map((cell) => [cell.key, verdict(cell)]));
    if (wanted === drawn) return;
    drawn = wanted;
    const unsure = errors.filter((cell) => verdict(cell).readings?.point);
    const marks = ["point", "comma"].map((mark) => button(`The decimal mark is a ${mark}`, marking(unsure, mark)));
    const rows = [
      conflicts.length > 1 && row(null, `${conflicts.length} prices were changed by someone else.`, ...settling(conflicts, "all ")),
      unsure.length > 1 && row(null, `${unsure.length} numbers can be read in two ways.`, ...marks),
      ...conflicts.slice(0, MOST).map(conflictRow),
      ...errors.slice(0, MOST).map(errorRow),
    ].filter(Boolean);
    const hadFocus = panel.contains(document.activeElement);
    panel.replaceChildren(...rows);
    panel.hidden = !rows.length;
    if (hadFocus) refocus();
  };
  sheet.addEventListener("edit", draw);
  sheet.addEventListener("verdict", draw);
}
