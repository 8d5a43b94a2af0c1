// The shopper bar: it folds away on a phone, and its customer box searches on the server.

import { get, latestOnly } from "./server.js";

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

for (const box of document.querySelectorAll("[data-search]")) {
  const search = latestOnly(async (signal) => {
    const response = await get(`${box.dataset.search}?${new URLSearchParams({ q: box.value })}`, signal);
    const { results } = await response.json();
    box.list.replaceChildren(...results.map(({ value, label }) => new Option(label || value, value)));
  });
  box.addEventListener("focus", search);
  box.addEventListener("input", search);
}
