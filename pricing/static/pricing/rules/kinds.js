// Every kind of step and of condition: what it is called, how it starts, and its inputs.
import { day, formula, pickMany, pickOne, select, textInput } from "./controls.js";
import { labelled } from "../dom.js";

const NUMBER = { inputmode: "decimal" };

export const STEPS = {
  get_price: {
    label: "Get price from a list",
    hint: "Starts again from one price list.",
    blank: () => ({ list: "" }),
    inputs: (editor, step) => [pickOne(editor, step, "list", "Price list", "list")],
  },
  get_combined: {
    label: "Get the combined price",
    hint: "Starts again from the lists assigned to the shopper.",
    blank: () => ({}),
    inputs: () => [],
  },
  adjust: {
    label: "Mark up or down",
    hint: "By a percentage.",
    blank: () => ({ percent: "-" }),
    inputs: adjustInputs,
  },
  calculate: {
    label: "Calculate",
    hint: "A formula of the price so far, lists and constants.",
    blank: () => ({ formula: "" }),
    inputs: (editor, step) => [
      formula(editor, step, "formula", "Formula", "“price” is the price so far. Use + - * /, brackets, min(a, b) and max(a, b)."),
    ],
  },
  round: {
    label: "Round",
    hint: "To a multiple, or up to an ending such as .99.",
    blank: () => ({ step: "", mode: "nearest" }),
    inputs: roundInputs,
  },
  nest: {
    label: "Apply another rule",
    hint: "Runs it on the price so far.",
    blank: () => ({ rule: "" }),
    inputs: (editor, step) => [pickOne(editor, step, "rule", "Rule", "rule")],
  },
  branch: {
    label: "Branch",
    hint: "Different steps for different products, shoppers or dates.",
    blank: () => ({ paths: [{}] }),
    inputs: () => [],
  },
  choose: {
    label: "Choose among rules",
    hint: "The lowest, highest or first of their prices.",
    blank: () => ({ rules: [] }),
    inputs: (editor, step) => {
      const picks = { lowest: "The lowest price", highest: "The highest price", first: "The first that has a price" };
      return [
        labelled("Take", select(picks, step.pick ?? "lowest", (pick) => editor.set(step, "pick", pick))),
        pickMany(editor, step, "rules", "Of these rules", "rule", { ordered: true }),
      ];
    },
  },
};

const among = (label, kind, hint) => ({ label, hint, blank: [], input: (...card) => pickMany(...card, label, kind) });
const dated = (label, hint) => ({ label, hint, blank: "", input: (...card) => day(...card, label) });

export const CONDITIONS = {
  categories: among("Category is", "category", "With the categories under it."),
  skus: among("Product is", "product", "With its variants."),
  groups: among("Group is", "group"),
  accounts: among("Account is", "account"),
  customers: among("Customer is", "customer"),
  in_list: {
    label: "List has a price",
    hint: "For this product and quantity.",
    blank: "",
    input: (...card) => pickOne(...card, "List has a price", "list"),
  },
  from: dated("From date"),
  until: dated("Until date", "That day is included."),
  compare: {
    label: "Comparison",
    hint: "Such as the price so far being under a list's.",
    blank: "",
    input: (...card) => formula(...card, "Comparison", "Two formulas joined by one of < <= = != >= >."),
  },
};

const SIGN = /^\s*[-+−–]/;

/** A sign that is typed before the percentage sets the direction. */
function adjustInputs(editor, step) {
  const saved = String(step.percent ?? "");
  const update = () => editor.set(step, "percent", way.value + amount.value.replace(SIGN, "").replace(/%\s*$/, "").trim());
  const way = select({ "-": "Mark down", "": "Mark up" }, saved.startsWith("-") ? "-" : "", () => {
    amount.value = amount.value.replace(SIGN, "");
    update();
  });
  const typed = (text) => {
    if (SIGN.test(text)) way.value = text.includes("+") ? "" : "-";
    update();
  };
  const amount = textInput(saved.replace(/^-/, ""), "percent", typed, NUMBER);
  return [labelled("Direction", way), labelled("Percent", amount)];
}

function roundInputs(editor, step) {
  const ways = {
    nearest: "To the nearest multiple of",
    up: "Up to a multiple of",
    down: "Down to a multiple of",
    ending: "Up to end in",
  };
  const update = () => {
    const key = way.value === "ending" ? "ending" : "step";
    for (const old of ["step", "mode", "ending"]) delete step[old];
    if (key === "step") step.mode = way.value;
    amount.dataset.field = key;
    editor.set(step, key, amount.value.trim());
  };
  const key = step.ending == null ? "step" : "ending";
  const way = select(ways, key === "ending" ? key : (step.mode ?? "nearest"), update);
  const amount = textInput(step[key], key, update, { ...NUMBER, placeholder: "Such as 0.05 or 0.99" });
  return [labelled("Round", way), labelled("Amount", amount)];
}
