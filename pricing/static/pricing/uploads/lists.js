// Suggests price lists as a code is typed, and says when the code would make a new one.

const suggestions = document.querySelector("#upload-lists");
const input = document.querySelector("[list=upload-lists]");
const hint = document.querySelector("[data-new-list]");

async function suggest() {
  const typed = input.value.trim();
  let lists;
  try {
    const reply = await fetch(`${suggestions.dataset.source}?${new URLSearchParams({ q: typed })}`);
    ({ lists } = await reply.json());
  } catch {
    return; // The field works without suggestions.
  }
  if (typed !== input.value.trim()) return;
  suggestions.replaceChildren(...lists.map(({ code, name }) => new Option(name, code)));
  const isTyped = (text) => text.toLowerCase() === typed.toLowerCase();
  const known = lists.some(({ code, name }) => isTyped(code) || isTyped(name));
  hint.textContent = typed && !known ? `“${typed}” will be a new list.` : "";
}

input.addEventListener("input", suggest);
suggest();
