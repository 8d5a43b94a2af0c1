// The renewal page. Its table follows the typing, so that it never shows other terms than the boxes hold.
const PAUSE_MS = 250;
const terms = document.getElementById("renewal-terms");
const renewals = document.getElementById("renewals");
const buttons = document.getElementById("renewal-buttons");
const form = terms.closest("form");
let asked = 0;

/** The page as it would come back for what is typed; null if it cannot be had, or a box is not yet valid. */
async function tryOut() {
  try {
    const answer = await fetch(form.action, { method: "POST", body: new FormData(form) });
    const page = new DOMParser().parseFromString(await answer.text(), "text/html");
    return page.querySelector("#renewals") && !page.querySelector("[aria-invalid=true]") ? page : null;
  } catch {
    return null;
  }
}

terms.addEventListener("input", async () => {
  renewals.ariaBusy = true;
  const mine = ++asked;
  await new Promise((resolve) => setTimeout(resolve, PAUSE_MS));
  const page = mine === asked && (await tryOut());
  if (!page || mine !== asked) return;
  renewals.replaceChildren(...page.getElementById("renewals").children);
  // A first day can make a renewal possible. Otherwise the buttons stay, since one may have the focus.
  const offered = page.getElementById("renewal-buttons");
  if (offered.textContent !== buttons.textContent) buttons.replaceChildren(...offered.childNodes);
  form.elements._opened.value = page.querySelector("[name=_opened]").value;
  renewals.ariaBusy = false;
});
