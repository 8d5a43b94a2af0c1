// Blocks of cells to and from a spreadsheet. Pasted text is kept as it is: the server reads the numbers.

const HEADING = /^(|sku|products?|items?|parts?)( (code|number|no\.?))?$/i;
const counted = (count, noun) => `${count} ${noun}${count === 1 ? "" : "s"}`;
export const some = (names) => names.slice(0, 5).join(", ") + (names.length > 5 ? ` and ${names.length - 5} more` : "");

/** Rows of cells. A spreadsheet quotes a cell that holds a tab or a line break. */
export function split(text) {
  const rows = [[]];
  const ended = text.replace(/\r\n?/g, "\n").replace(/\n?$/, "\n");
  for (const [, quoted, bare, end] of ended.matchAll(/(?:"((?:[^"]|"")*)"|([^\t\n]*))([\t\n])/gy)) {
    rows.at(-1).push((quoted?.replaceAll('""', '"') ?? bare).trim());
    if (end === "\n") rows.push([]);
  }
  return rows.slice(0, -1);
}

/** Where a block of bare prices lands: `[line, break, text]` for each, and what to warn of. */
function byPosition(rows, cursor) {
  const { sheet } = cursor;
  if (rows.length === 1 && rows[0].length === 1) return { targets: cursor.cells.map(({ y, at }) => [y, at, rows[0][0]]), warnings: [] };
  const { x, y } = cursor.block[0][0];
  const targets = rows.flatMap((row, down) => row.map((text, across) => [y + down, sheet.breaks[x - 1 + across], text]));
  const repeated = sheet.lines.slice(y, y + rows.length).filter((line, i, lines) => line.product === lines[i - 1]?.product);
  const skus = [...new Set(repeated.map((line) => line.product.sku))];
  return { targets, warnings: skus.length ? [`There is more than one line for ${some(skus)}: check that each row landed on its product.`] : [] };
}

/** The same for a block whose first column holds SKUs, perhaps under a row of breaks. */
function bySku(rows, sheet) {
  const linesOf = (sku) => sheet.lines.flatMap((line, y) => (line.product.sku === sku ? y : []));
  let { breaks } = sheet;
  if (HEADING.test(rows[0][0]) && !linesOf(rows[0][0]).length) {
    const headings = rows.shift().slice(1);
    breaks = headings.map((text) => sheet.readBreak(text));
    const odd = headings.find((text, i) => text && (!breaks[i] || breaks.indexOf(breaks[i]) < i));
    if (odd) return { targets: [], warnings: [`Nothing was pasted: the heading “${odd}” is not a break of its own, such as 10 or 50+. “Upload prices” reads other layouts.`] };
    for (const at of breaks.filter(Boolean)) sheet.addBreak(at);
  }
  const [targets, missing, used] = [[], [], new Set()];
  for (const [sku, ...texts] of rows.filter((row) => row.some(Boolean))) {
    const y = linesOf(sku).find((each) => !used.has(each));
    used.add(y);
    if (y === undefined) missing.push(`“${sku}”`);
    else targets.push(...texts.map((text, across) => [y, breaks[across], text]));
  }
  const warning = `Left out, with no line of their own on this page: ${some(missing)}. For many products, use “Upload prices”.`;
  return { targets, warnings: missing.length ? [warning] : [] };
}

function paste(text, cursor) {
  const { sheet } = cursor;
  const rows = split(text);
  const { targets, warnings } = cursor.block[0][0].x ? byPosition(rows, cursor) : bySku(rows, sheet);
  const fits = ([y, at]) => at && y < sheet.lines.length && sheet.cell(y, at).editable;
  const lost = targets.filter((target) => target[2] && !fits(target)).length;
  if (lost) warnings.push(`Left out: ${counted(lost, "pasted price")} with no cell to go in. Add the missing breaks, or paste the rest on the next page.`);
  const products = new Set(targets.filter((target) => target[2] && fits(target)).map(([y]) => sheet.lines[y].product));
  const perMany = [...products].filter(({ basis }) => basis).map(({ sku, basis }) => `${sku} ${basis}`);
  if (perMany.length) warnings.push(`The pasted prices were not read as for one: ${some(perMany)}. An export's prices are for one.`);
  if (targets.some(fits)) {
    const id = sheet.addPaste(targets.map((target) => target[2]));
    sheet.step();
    sheet.set(targets.filter(fits).map(([y, at, each]) => [sheet.cell(y, at), "price", { text: each, paste: id }]));
  }
  return warnings.join(" ");
}

export function connectClipboard(cursor, editor, notify) {
  const { sheet, table } = cursor;
  const inGrid = () => table.node.contains(document.activeElement);

  document.addEventListener("paste", (event) => {
    const text = event.clipboardData.getData("text/plain");
    if (!text || !inGrid() || !sheet.data.editable || (editor.isOpen && !/[\t\n]/.test(text))) return;
    event.preventDefault();
    editor.close();
    notify(paste(text, cursor));
    cursor.node.focus();
  });

  document.addEventListener("copy", (event) => {
    if (!inGrid() || editor.isOpen) return;
    const textAt = ({ y, cell }) => (cell ? sheet.text(cell, "price") : sheet.lines[y].product.sku.replace(/^[=+\-@]/, "'$&"));
    event.clipboardData.setData("text/plain", cursor.block.map((row) => `${row.map(textAt).join("\t")}\n`).join(""));
    event.preventDefault();
  });
}
