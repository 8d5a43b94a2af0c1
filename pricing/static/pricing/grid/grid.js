// The price grid. It holds text and draws what the server says of it: no price is worked out here.

import { connectClipboard } from "./clipboard.js";
import { connectKeys, connectPointer } from "./controls.js";
import { Cursor } from "./cursor.js";
import { Editor, connectBar } from "./editor.js";
import { connectProblems } from "./problems.js";
import { connectSaving } from "./saving.js";
import { Sheet } from "./sheet.js";
import { Table } from "./table.js";

const sheet = new Sheet(JSON.parse(document.getElementById("grid-data").textContent));
const cursor = new Cursor(new Table(document.getElementById("grid"), sheet));
const editor = new Editor(cursor);
const editMaximum = connectBar(cursor);

function notify(text) {
  Object.assign(document.getElementById("grid-notice"), { textContent: text, hidden: !text });
}

function addBreak(event) {
  event.preventDefault();
  const input = document.getElementById("new-break");
  const at = sheet.readBreak(input.value);
  const example = sheet.data.decimals ? "2.5 or 1000" : "50 or 1000";
  notify(at ? "" : `“${input.value}” is not a quantity in this unit. Write it as ${example}, with no thousands marks.`);
  if (!at) return;
  input.value = "";
  sheet.addBreak(at);
  cursor.show(sheet.cell(cursor.y, at));
}

/** The findings stay in view over the last columns, which could otherwise go unnoticed. */
function watchOverflow(table) {
  const frame = table.parentElement;
  const update = () => {
    const more = table.classList.toggle("has-more", frame.scrollLeft + frame.clientWidth < frame.scrollWidth - 1);
    document.getElementById("grid-more").hidden = !more;
  };
  const observer = new ResizeObserver(() => requestAnimationFrame(update));
  for (const node of [table, frame]) observer.observe(node);
  frame.addEventListener("scroll", update);
}

watchOverflow(cursor.table.node);
document.getElementById("skip-to-grid").addEventListener("click", (event) => {
  event.preventDefault();
  cursor.moveBy(0, 0);
});
connectKeys(cursor, editor, editMaximum, notify);
connectPointer(cursor, editor, editMaximum);
connectClipboard(cursor, editor, notify);
if (sheet.data.editable) {
  connectProblems(document.getElementById("grid-problems"), cursor);
  connectSaving(sheet, notify);
  document.getElementById("add-break").addEventListener("submit", addBreak);
}
