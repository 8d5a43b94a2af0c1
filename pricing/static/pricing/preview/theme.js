// Follows the theme that was chosen in the admin. Not a module, so that it runs before the first paint.
{
  const system = matchMedia("(prefers-color-scheme: dark)");
  const chosen = () => {
    try {
      return JSON.parse(localStorage.getItem("adminTheme"));
    } catch {
      return null;
    }
  };
  const follow = () => {
    const theme = chosen();
    document.documentElement.classList.toggle("dark", theme === "dark" || (theme !== "light" && system.matches));
  };
  follow();
  document.documentElement.classList.add("scripted");
  system.addEventListener("change", follow);
  addEventListener("storage", follow);
}
