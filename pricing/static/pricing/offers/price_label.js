// Relabels the price's box, as “Price per 100”, when another product or unit is chosen.
// A price that is already typed keeps its label: the server asks for it again if that no longer fits.

const form = document.querySelector(".offer-form");
const PARTS = ['label[for="id_price"]', "#id_price_helptext", "#id_per"];
let latest;

async function relabel() {
  const { sku, unit, price } = form.elements;
  const query = (latest = new URLSearchParams({ sku: sku.value, unit: unit.value }));
  const response = await fetch(`${form.dataset.blankForm}?${query}`).catch(() => null);
  if (!response?.ok || response.redirected) return;
  const fresh = new DOMParser().parseFromString(await response.text(), "text/html");
  if (query !== latest || price.value) return;
  for (const part of PARTS) form.querySelector(part).replaceWith(fresh.querySelector(part));
}

form.addEventListener("change", ({ target }) => ["sku", "unit"].includes(target.name) && relabel());
