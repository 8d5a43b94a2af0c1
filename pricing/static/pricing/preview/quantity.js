// Prices the quantity as it is typed, by fetching the page for it and taking over the parts that change.

const PAUSE_MS = 200;
const form = document.getElementById("order");
const box = document.getElementById("quantity");
let timer, controller;

async function reprice(signal) {
  if (!box.value) return;
  const url = new URL(location.href);
  for (const [name, value] of new FormData(form)) url.searchParams.set(name, value);
  const response = await fetch(url, { signal });
  if (!response.ok || response.redirected) return giveUp(); // A redirect means that the session has ended.
  const fresh = new DOMParser().parseFromString(await response.text(), "text/html");
  for (const part of document.querySelectorAll("[data-live]")) {
    part.replaceChildren(...fresh.getElementById(part.id).childNodes);
  }
  history.replaceState(null, "", url);
}

function giveUp() {
  document.getElementById("quote").textContent = "The price could not be fetched. Press Update to try again.";
}

function onTyping() {
  clearTimeout(timer);
  controller?.abort();
  const { signal } = (controller = new AbortController());
  timer = setTimeout(() => reprice(signal).catch(() => signal.aborted || giveUp()), PAUSE_MS);
}

box.addEventListener("input", onTyping);
// Typed before this script arrived, or restored by the browser.
if (box.value !== box.defaultValue) onTyping();
