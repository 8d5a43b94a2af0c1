// Takes a file that is dropped on the page, and refuses one that is too large before it is sent.

const form = document.querySelector("form[data-max-bytes]");
const input = form.elements.file;
const zone = input.closest(".upload-drop");
const button = form.querySelector("button");
const status = form.querySelector("[data-sending]");
const idle = status.textContent;

function checkSize() {
  const tooLarge = input.files[0]?.size > Number(form.dataset.maxBytes);
  input.setCustomValidity(tooLarge ? form.dataset.tooLarge : "");
  input.reportValidity();
}

function carriesFiles(event) {
  return event.dataTransfer.types.includes("Files");
}

// Unfold listens to every file input as if it were its own widget, and fails on a plain one.
input.addEventListener("change", (event) => event.stopImmediatePropagation(), true);
input.addEventListener("input", checkSize);

document.addEventListener("dragover", (event) => {
  if (!carriesFiles(event)) return;
  event.preventDefault();
  zone.classList.add("is-target");
});

document.addEventListener("dragleave", () => zone.classList.remove("is-target"));

document.addEventListener("drop", (event) => {
  if (!carriesFiles(event)) return;
  event.preventDefault();
  zone.classList.remove("is-target");
  if (event.dataTransfer.files.length !== 1) {
    status.textContent = "Drop one file at a time.";
    return;
  }
  input.files = event.dataTransfer.files;
  status.textContent = idle;
  checkSize();
});

// The server takes far less in a field than in a file.
form.addEventListener("formdata", ({ formData }) => {
  const pasted = formData.get("pasted");
  if (input.files.length || pasted.length < 1_000_000) return;
  formData.set("file", new File([pasted], "pasted cells"));
  formData.delete("pasted");
});

form.addEventListener("submit", () => {
  button.disabled = true;
  status.textContent = "Uploading and reading…";
});

window.addEventListener("pageshow", () => {
  button.disabled = false;
  status.textContent = idle;
});
