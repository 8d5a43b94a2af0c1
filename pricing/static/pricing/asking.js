// The question before a risky save, for a page that saves by script. See pricing/admin/saving/asking.py.

import { button, el } from "./dom.js";

/** The answer of `post(url)`, once the user has agreed to any risk. If they do not, `{ wentBack: true }`. */
export async function askFirst(post, url) {
  let answer = await post(url);
  while (answer.question) {
    if (!(await agrees(answer.question))) return { wentBack: true };
    answer = await post(`${url}?_confirmed=${answer.token}`);
  }
  return answer;
}

/** `risks` is HTML that the server drew. */
function agrees(risks) {
  const shown = el("div", { class: "tb-stack" });
  shown.innerHTML = risks;
  const dialog = el("dialog", { class: "tb tb-card change-question change-question--wide", "aria-labelledby": "question-title" });
  const buttons = [
    button("Go back", () => dialog.close(), { class: "tb-button tb-button--primary", autofocus: true }),
    button("Save anyway", () => dialog.close("save"), { class: "tb-button tb-button--danger" }),
  ];
  const title = el("h2", { id: "question-title" }, "Not saved yet. Is this what you meant?");
  dialog.append(el("div", { class: "tb-stack" }, title, shown, el("div", { class: "tb-row" }, buttons)));
  document.body.append(dialog);
  dialog.showModal();
  return new Promise((resolve) =>
    dialog.addEventListener("close", () => {
      dialog.remove();
      resolve(dialog.returnValue === "save");
    }),
  );
}
