// Keeps a job's progress bar current, and reloads the page when the job ends.

const PAUSE = 700;
const panel = document.querySelector("[data-job]");
const message = panel.querySelector("[data-job-message]");
const bar = panel.querySelector("progress");

function say(text) {
  if (message.textContent !== text) message.textContent = text;
}

function show(state) {
  if (state.status === "running" && !state.stage) return; // Between two reports.
  say(state.message);
  if (state.percent === null) bar.removeAttribute("value");
  else bar.value = state.percent;
}

async function poll() {
  try {
    const reply = await fetch(panel.dataset.job);
    if (reply.redirected || reply.status === 404) return location.reload();
    const state = await reply.json();
    if (state.finished) return location.reload();
    show(state);
  } catch {
    say("The server does not answer. Trying again…");
  }
  setTimeout(poll, PAUSE);
}

setTimeout(poll, PAUSE);
