// The busy page cannot hold a file or a password, but the browser still has them: reloading sends all again.

document.querySelector("form").addEventListener("submit", (event) => {
  event.preventDefault();
  location.reload();
});
