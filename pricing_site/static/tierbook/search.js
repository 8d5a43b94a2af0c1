// The search of the whole site: Ctrl+K opens it from anywhere, and Enter goes to the chosen match.
import { searchBox } from "../pricing/picker.js";

const dialog = document.getElementById("site-search");
const input = dialog.querySelector("input");

function open() {
  if (!dialog.open) dialog.showModal();
  input.value = "";
}

searchBox(input, { url: input.dataset.search, kind: "", picksFirst: true, onPick: ({ url }) => location.assign(url) });
document.querySelector("[data-opens-search]")?.addEventListener("click", open);
document.addEventListener("keydown", (event) => {
  if (!(event.ctrlKey || event.metaKey) || event.altKey || event.shiftKey || event.key?.toLowerCase() !== "k") return;
  event.preventDefault();
  open();
});
addEventListener("pagehide", () => dialog.close());
