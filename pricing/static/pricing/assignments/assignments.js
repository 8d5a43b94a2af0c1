// Orders price lists by dragging or with buttons. The rows' hidden inputs post the order.

const $ = window.django.jQuery;

const nameOf = (row) => row.querySelector("[data-name]").textContent;
const rowsOf = (editor) => [...editor.querySelector("ol").children];

function announce(editor, text) {
  editor.querySelector("[role=status]").textContent = text;
  editor.querySelector("[data-empty]").hidden = rowsOf(editor).length > 0;
  // The warning on leaving an unsaved form listens for this.
  editor.querySelector("select").dispatchEvent(new Event("input"));
}

function announcePlace(editor, row) {
  const rows = rowsOf(editor);
  announce(editor, `${nameOf(row)} is number ${rows.indexOf(row) + 1} of ${rows.length}.`);
}

function addList(editor, { id, text }) {
  let row = rowsOf(editor).find((each) => each.querySelector("input").value === id);
  if (!row) {
    row = editor.querySelector("template").content.firstElementChild.cloneNode(true);
    for (const input of row.querySelectorAll("input")) input.value = id;
    for (const name of row.querySelectorAll("[data-name]")) name.textContent = text;
    editor.querySelector("ol").append(row);
  }
  announcePlace(editor, row);
}

function act(editor, button) {
  const row = button.closest("li");
  if (button.dataset.do === "remove") {
    const neighbour = row.nextElementSibling ?? row.previousElementSibling;
    row.remove();
    (neighbour?.querySelector("[data-do=remove]") ?? editor.querySelector(".select2-selection")).focus();
    announce(editor, `${nameOf(row)} is removed.`);
    return;
  }
  // Moving the neighbour, not the row, keeps the focus on the button.
  if (button.dataset.do === "up" && row.previousElementSibling) row.after(row.previousElementSibling);
  if (button.dataset.do === "down" && row.nextElementSibling) row.before(row.nextElementSibling);
  announcePlace(editor, row);
}

function allowDragging(editor) {
  const list = editor.querySelector("ol");
  let dragged = null;
  list.addEventListener("dragstart", (event) => {
    dragged = event.target.closest?.("li");
    dragged?.classList.add("is-dragged");
    event.dataTransfer.effectAllowed = "move";
  });
  list.addEventListener("dragover", (event) => {
    if (!dragged) return;
    event.preventDefault();
    const over = event.target.closest("li");
    if (!over || over === dragged) return;
    const rows = rowsOf(editor);
    over[rows.indexOf(over) < rows.indexOf(dragged) ? "before" : "after"](dragged);
  });
  list.addEventListener("drop", (event) => event.preventDefault());
  list.addEventListener("dragend", () => {
    if (!dragged) return;
    dragged.classList.remove("is-dragged");
    announcePlace(editor, dragged);
    dragged = null;
  });
}

// Select2 hides the labelled control and gives its stand-in no name.
function labelPickers(card) {
  for (const select of card.querySelectorAll("select.admin-autocomplete")) {
    const label = select.labels[0].textContent;
    for (const part of select.nextElementSibling.querySelectorAll("[role=combobox], [role=textbox]")) {
      part.removeAttribute("aria-labelledby");
      part.setAttribute("aria-label", label);
    }
  }
}

function setUp(card) {
  labelPickers(card);
  const editor = card.querySelector("[data-ordered-lists]");
  const picker = editor.querySelector("select");
  if (!picker) return;
  $(picker).on("select2:select", (event) => {
    addList(editor, event.params.data);
    $(picker).val(null).trigger("change");
  });
  editor.addEventListener("click", (event) => {
    const button = event.target.closest("[data-do]");
    if (button) act(editor, button);
  });
  allowDragging(editor);
}

function addAssignment(button) {
  const tab = button.closest("[data-assignments]");
  const total = tab.querySelector(`[name="${tab.dataset.assignments}-TOTAL_FORMS"]`);
  const blank = tab.querySelector("[data-new-assignment]").innerHTML;
  button.parentElement.insertAdjacentHTML("beforebegin", blank.replaceAll("__prefix__", total.value));
  total.value = Number(total.value) + 1;
  const card = button.parentElement.previousElementSibling;
  $(card).find(".admin-autocomplete").djangoAdminSelect2();
  setUp(card);
  card.querySelector(".select2-selection").focus();
}

// Django makes the pickers when jQuery is ready, and asked first.
$(() => {
  document.querySelectorAll("[data-assignment]").forEach(setUp);
  const button = document.querySelector("[data-add-assignment]");
  button?.addEventListener("click", () => addAssignment(button));
});
