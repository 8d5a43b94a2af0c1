// Fills the list under a text box with the codes that the server finds for what is typed.

const PAUSE_MS = 200;

/** The code that `text` stands for: itself, or else that of the only suggestion with this name or code in any case. */
function codeFor(text, suggestions) {
  if (suggestions.some(([code]) => code === text.trim())) return text;
  const meant = suggestions.filter((pair) => pair.some((each) => each.toLowerCase() === text.trim().toLowerCase()));
  return text.trim() && meant.length === 1 ? meant[0][0] : text;
}

for (const input of document.querySelectorAll("[data-suggest]")) {
  const list = Object.assign(document.createElement("datalist"), { id: `${input.id}_suggestions` });
  const kindSelect = document.getElementById(input.dataset.kindFrom);
  let timer;
  let latest;
  let found = { text: "", suggestions: [] };
  input.after(list);
  input.setAttribute("list", list.id);

  const settle = () => {
    if (found.text === input.value) input.value = codeFor(found.text, found.suggestions);
  };

  const refresh = async () => {
    const kind = kindSelect ? `${input.dataset.kind}:${kindSelect.value}` : input.dataset.kind;
    const query = (latest = new URLSearchParams({ kind, q: input.value }));
    // Suggestions are a convenience: without them the code can still be typed.
    const answer = await fetch(`${input.dataset.suggest}?${query}`)
      .then((response) => response.json())
      .catch(() => ({ suggestions: [] }));
    if (query !== latest) return;
    found = { text: query.get("q"), suggestions: answer.suggestions };
    list.replaceChildren(...found.suggestions.map(([code, name]) => new Option(name, code)));
    if (document.activeElement !== input) settle();
  };

  input.addEventListener("focus", refresh);
  input.addEventListener("change", settle);
  input.addEventListener("input", () => {
    clearTimeout(timer);
    timer = setTimeout(refresh, PAUSE_MS);
  });

  if (kindSelect && !kindSelect.disabled) {
    // For everyone there is no one to name, and a disabled box is not sent.
    const follow = () => (input.disabled = !kindSelect.value && !input.hasAttribute("aria-invalid"));
    kindSelect.addEventListener("change", follow);
    follow();
  }
}
