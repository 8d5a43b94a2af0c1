// The shopper bar: it folds away on a phone, and its customer box searches on the server.

import "../picker.js";

const toggle = document.querySelector(".bar-toggle");
toggle.addEventListener("click", () => {
  toggle.setAttribute("aria-expanded", toggle.getAttribute("aria-expanded") !== "true");
});

for (const form of document.querySelectorAll("[data-shopper]")) {
  // A contract belongs to one shopper in one store, and would be refused for the next.
  form.addEventListener("input", ({ target }) => {
    const contract = form.querySelector("[data-contract]");
    if (contract && "resetsContract" in target.dataset) contract.value = "";
  });
}
