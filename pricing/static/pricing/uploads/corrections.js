// Once something is corrected the preview is out of date, so it cannot be confirmed until it is read again.

const WITH_DETAIL = ["price", "min_quantity", "max_quantity"];
const form = document.querySelector("#corrections");

function markChanged() {
  for (const part of document.querySelectorAll("[data-when]")) part.hidden = part.dataset.when !== "changed";
}

form.addEventListener("input", markChanged);
if ("changed" in form.dataset) markChanged();

// Enter would press the form's first button, which may be one that creates products.
form.addEventListener("keydown", (event) => {
  if (event.key !== "Enter" || event.defaultPrevented || !event.target.matches("input")) return;
  event.preventDefault();
  form.requestSubmit();
});

form.addEventListener("invalid", (event) => event.target.closest("details")?.setAttribute("open", ""), true);

for (const cell of form.querySelectorAll("[data-column]")) {
  const [meaning, detail] = cell.querySelectorAll("select, input");
  if (!detail) continue;
  const showDetail = () => (detail.hidden = !WITH_DETAIL.includes(meaning.value));
  meaning.addEventListener("change", showDetail);
  showDetail();
}

// Another page of the preview begins at its rows, not at the top of this long page.
if (new URLSearchParams(location.search).has("page") && !location.hash) {
  document.querySelector("#rows")?.scrollIntoView();
}
