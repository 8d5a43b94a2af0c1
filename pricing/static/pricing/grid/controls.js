// The keys and clicks of a spreadsheet.

import { fillDown } from "./filling.js";

const PAGE = 10;
const MOVES = { ArrowUp: [0, -1], ArrowDown: [0, 1], ArrowLeft: [-1, 0], ArrowRight: [1, 0], PageUp: [0, -PAGE], PageDown: [0, PAGE] };
const FAR = 1e6;

export function connectKeys(cursor, editor, editMaximum, notify) {
  const { sheet, table } = cursor;
  let tabLeaves = false;

  /** While a cell is being typed in. True if the key was used up. */
  const whileEditing = ({ key }) => {
    if (key === "Escape") editor.cancel();
    else if (key === "F2") editor.keepsArrows = !editor.keepsArrows;
    else return false;
    return true;
  };

  const fills = ({ key, ctrlKey, metaKey, altKey }) => (ctrlKey || metaKey) && !altKey && key.toLowerCase() === "d";
  const endsEditing = ({ key, altKey, code }) =>
    ["Enter", "Tab", "ArrowUp", "ArrowDown"].includes(key) || (key in MOVES && !editor.keepsArrows) || (altKey && code === "KeyM");

  /** On a selected cell. True if the key was used up. */
  const onCell = (event) => {
    const { key, shiftKey: extend } = event;
    const command = (event.ctrlKey || event.metaKey) && !event.altKey;
    const direction = extend ? -1 : 1;
    if (key === "Tab") return !tabLeaves && cursor.advance(direction);
    if (event.altKey && !event.ctrlKey && event.code === "KeyM") editMaximum();
    else if (key in MOVES && !event.altKey) cursor.moveBy(...MOVES[key].map((step) => step * (command ? FAR : 1)), { extend });
    else if (key === "Enter") cursor.moveBy(0, direction);
    else if (key === "Home") cursor.moveTo(1, command ? 0 : cursor.y, { extend });
    else if (key === "End") cursor.moveTo(FAR, command ? FAR : cursor.y, { extend });
    else if (key === "Escape") cursor.moveBy(0, 0);
    else if (key === "F2") editor.open({ replace: false });
    else if (command && key === "z") sheet.undo();
    else if (fills(event)) notify(fillDown(cursor));
    else if (key === "Delete" || key === "Backspace") {
      sheet.step();
      sheet.set(cursor.cells.map((cell) => [cell, "price", { text: "" }]));
    } else {
      // The key goes on into the editor that this opens.
      if (key.length === 1 && key !== " " && !command) editor.open({ replace: true });
      return false;
    }
    return true;
  };

  table.node.addEventListener("keydown", (event) => {
    const wasEditing = editor.isOpen;
    if (wasEditing && (endsEditing(event) || fills(event))) editor.close();
    if (editor.isOpen ? whileEditing(event) : onCell(event)) {
      event.preventDefault();
      event.stopPropagation();
    }
    if (event.key !== "Shift") tabLeaves = event.key === "Escape" && !wasEditing;
  });
  table.node.addEventListener("focusin", () => (tabLeaves = false));
}

export function connectPointer(cursor, editor, editMaximum) {
  const { table } = cursor;
  const placeOf = ({ target }) => (target.matches("input") ? null : table.placeOf(target));

  table.node.addEventListener("mousedown", (event) => {
    const place = placeOf(event);
    if (!place) return;
    event.preventDefault();
    editor.close();
    cursor.moveTo(place.x, place.y, { extend: event.shiftKey });
    if (event.target.matches(".maximum")) editMaximum();
  });
  table.node.addEventListener("mousemove", (event) => {
    const place = event.buttons === 1 && !editor.isOpen && placeOf(event);
    if (place && (place.x !== cursor.corner.x || place.y !== cursor.corner.y)) cursor.moveTo(place.x, place.y, { extend: true });
  });
  table.node.addEventListener("dblclick", (event) => {
    if (placeOf(event) && !event.target.matches(".maximum")) editor.open({ replace: false });
  });
}
