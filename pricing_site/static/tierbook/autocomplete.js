// Makes Enter in Django's autocompletes take the best match for all that was typed. Left alone, Select2 takes
// the value that is already chosen, or a match for the earlier text while it is still searching.

window.django?.jQuery?.(document).on("select2:open", ({ target }) => {
  const box = django.jQuery(target).data("select2");
  if (box.takesBestMatch) return;
  box.takesBestMatch = true;
  let typed = "";
  let answered = "";
  let waitsToPick = false;

  box.on("query", ({ term }) => (typed = term ?? ""));
  box.on("close", () => ([typed, answered, waitsToPick] = ["", "", false]));
  box.on("results:all", ({ query }) => {
    answered = query.term ?? "";
    if (!typed || answered !== typed) return;
    box.$results.find("[aria-selected]").first().trigger("mouseenter");
    if (waitsToPick) box.trigger("results:select", {});
    waitsToPick = false;
  });

  const holdEnter = (event) => {
    if (event.key !== "Enter" || answered === typed) return;
    event.preventDefault();
    event.stopPropagation();
    waitsToPick = true;
  };
  for (const part of [box.$dropdown, box.$container]) part[0].addEventListener("keydown", holdEnter, true);
});
