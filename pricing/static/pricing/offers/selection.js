// Ticking offers, and the actions that appear once some are ticked.

const form = document.querySelector("[data-selection]");
const all = form.querySelector("[data-tick-all]");
const boxes = [...form.querySelectorAll("[name=id]")];

const show = () => {
  const count = boxes.filter((box) => box.checked).length;
  all.checked = count === boxes.length;
  all.indeterminate = count > 0 && !all.checked;
  form.querySelector("[data-actions]").hidden = !count;
  form.querySelector("[data-count]").textContent = `${count} ticked`;
};

form.addEventListener("change", ({ target }) => {
  if (target === all) for (const box of boxes) box.checked = all.checked;
  show();
});
addEventListener("pageshow", show);
