// Asking the server as someone types.

const PAUSE_MS = 200;

/** Returns a function that runs `work(signal)` after a pause, and calls off the run before it. */
export function latestOnly(work, onFailure = () => {}) {
  let timer, controller;
  return () => {
    clearTimeout(timer);
    controller?.abort();
    controller = new AbortController();
    const { signal } = controller;
    timer = setTimeout(() => work(signal).catch(() => signal.aborted || onFailure()), PAUSE_MS);
  };
}

/** A redirect means that the session has ended, and counts as a failure. */
export async function get(url, signal) {
  const response = await fetch(url, { signal });
  if (!response.ok || response.redirected) throw new Error(`No answer from ${url}`);
  return response;
}
