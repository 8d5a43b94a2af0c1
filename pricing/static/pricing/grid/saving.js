// Asking the server about the typing as it happens, and saving it.

import { askFirst } from "../asking.js";

const PAUSE_MS = 250;
const UNREACHED = "The server could not be reached. What you typed is still here: try again.";
const REFUSED = "The server did not take this. If you were signed out, sign in again in another tab, then try again. What you typed is still here.";

export function connectSaving(sheet, notify) {
  const [form, status, reason, submit, discard, problems] = ["save", "status", "reason", "submit", "discard", "problems"].map((id) =>
    document.getElementById(`grid-${id}`),
  );
  const frame = document.getElementById("sheet");
  let version = 0;
  let timer;
  let saved = false;
  let failed = false;

  const post = async (url) => {
    // Signing in again renews the cookie, but not the token in this page.
    const token = /(?:^|; )csrftoken=([^;]+)/.exec(document.cookie)?.[1] ?? form.elements.csrfmiddlewaretoken.value;
    const body = JSON.stringify({ ...sheet.request(), reason: reason.value });
    const headers = { "Content-Type": "application/json", "X-CSRFToken": token };
    const response = await fetch(url, { method: "POST", headers, body }).catch(() => null);
    return response ? response.json().catch(() => ({ refusal: REFUSED })) : { refusal: UNREACHED };
  };

  const take = (answer) => {
    if (answer.refusal || failed) notify(answer.refusal ?? "");
    failed = Boolean(answer.refusal);
    if (!failed) sheet.hear(answer);
  };

  const check = async () => {
    const asked = version;
    const answer = sheet.entries.size ? await post(sheet.data.checkUrl) : { cells: {}, findings: {} };
    if (asked === version) take(answer);
  };

  const showStatus = () => {
    const count = sheet.changed.length;
    status.textContent = count ? `${count} unsaved change${count === 1 ? "" : "s"}` : "No unsaved changes";
    submit.disabled = discard.disabled = !count;
  };

  sheet.addEventListener("edit", () => {
    version += 1;
    clearTimeout(timer);
    timer = setTimeout(check, PAUSE_MS);
    showStatus();
  });
  sheet.addEventListener("verdict", showStatus);
  showStatus();

  form.addEventListener("submit", async (event) => {
    event.preventDefault();
    version += 1;
    clearTimeout(timer);
    frame.inert = true;
    status.textContent = "Saving…";
    const answer = await askFirst(post, sheet.data.saveUrl);
    if (answer.saved) {
      saved = true;
      location.reload();
      return;
    }
    frame.inert = false;
    if (answer.wentBack) {
      showStatus();
      submit.focus();
      return check();
    }
    take(answer);
    status.textContent = failed ? "Not saved" : "Not saved: settle the marked cells first";
    (problems.hidden ? submit : problems).focus();
  });

  discard.addEventListener("click", () => sheet.discard());
  document.addEventListener("keydown", (event) => {
    if (event.key !== "s" || !(event.ctrlKey || event.metaKey)) return;
    event.preventDefault();
    reason.focus();
  });
  addEventListener("beforeunload", (event) => {
    if (!saved && sheet.changed.length) event.preventDefault();
  });
}
