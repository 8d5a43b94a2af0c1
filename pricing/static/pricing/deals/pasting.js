// Rows pasted from a spreadsheet into one of a deal's tables. Text is kept as it is: the server reads it.
import { split } from "../grid/clipboard.js";

const HEADINGS = {
  target: /^(applies to|for|(sku|products?|items?|parts?|articles?|category|categories)( (code|number|no\.?|or category))?)$/i,
  percent: /^(%|discount|percent(age)?|off)( ?(%|off|\(%\)))?$/i,
  price: /^(net|(net |unit |your |deal |contract )?prices?)$/i,
  quantity: /^((from|min\.?|minimum)[ _])?(quantity|qty\.?)$|^(min\.?|minimum|break|tier)$/i,
  unit: /^(unit|uom)$/i,
  start: /^(valid[ _])?(from|starts?)( date)?$/i,
  end: /^(valid[ _])?(until|to|ends?)( date)?$/i,
};
const BREAK = /^\d[\d.,]*( ?(\+|or more)| ?[-–] ?\d[\d.,]*)?$/;

const fieldOf = (heading, fields) => fields.find((field) => HEADINGS[field].test(heading));

/** Under a row of headings, each column goes where its heading says. One such as “50+” is a tier. */
function byHeading([headings, ...lines], fields) {
  const columns = headings.map((heading) => fieldOf(heading, fields));
  const isTier = (heading) => fields.includes("price") && !columns.includes("price") && BREAK.test(heading);
  const isRead = (at) => columns[at] && columns.indexOf(columns[at]) === at;
  const tiers = [...headings.entries()].filter(([, heading]) => isTier(heading));
  const rows = lines.flatMap((cells) => {
    const row = Object.fromEntries(cells.flatMap((text, at) => (isRead(at) ? [[columns[at], text]] : [])));
    const priced = tiers.filter(([at]) => cells[at]).map(([at, quantity]) => ({ ...row, quantity, price: cells[at] }));
    return priced.length ? priced : [row];
  });
  const unread = headings.filter((heading, at) => heading && !isRead(at) && !isTier(heading));
  return { rows, warning: unread.length ? `Columns left out: ${unread.join(", ")}.` : "" };
}

/** With no headings, cells fill the boxes from `first` on. A product beside one number is its price. */
function byPosition(lines, fields, first) {
  const isPair = first === "target" && fields.includes("price") && lines.every((cells) => cells.length <= 2);
  const columns = isPair ? ["target", "price"] : fields.slice(fields.indexOf(first));
  const rows = lines.map((cells) => Object.fromEntries(cells.slice(0, columns.length).map((text, at) => [columns[at], text])));
  const overflows = lines.some((cells) => cells.slice(columns.length).some(Boolean));
  return { rows, warning: overflows ? "Columns beyond the last box were left out. Copy the headings too, and each finds its place." : "" };
}

/** The `rows` that pasted text holds, each with its texts by field, and a `warning` of what was left out. */
export function pastedRows(text, fields, first) {
  const lines = split(text);
  const hasHeadings = lines.length > 1 && lines[0].some((cell) => fieldOf(cell, fields) === "target") && lines[0].length > 1
    && lines[0].some((cell) => BREAK.test(cell) || (fieldOf(cell, fields) ?? "target") !== "target");
  return hasHeadings ? byHeading(lines, fields) : byPosition(lines, fields, first);
}
