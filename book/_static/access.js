// Mends what the theme, MyST-NB and MathJax give to a screen reader, a keyboard and an iPhone.
addEventListener("DOMContentLoaded", () => {
  // These labels replace words that say more: a fold's title, the shortcut, the present theme.
  const overLabelled = "details.hide > summary, .search-button-field, .theme-switch-button";
  for (const control of document.querySelectorAll(overLabelled)) {
    control.removeAttribute("aria-label");
  }
  for (const button of document.querySelectorAll(".theme-switch-button")) {
    button.insertAdjacentHTML("afterbegin", '<span class="visually-hidden">Colour theme:</span>');
  }
  // The theme drops the focus from a button that is pressed, and the keyboard loses its place.
  for (const button of document.querySelectorAll("button.btn")) {
    if (!(button instanceof HTMLElement)) continue;
    const keepFocus = (/** @type {MouseEvent} */ { detail }) => detail === 0 && button.focus();
    button.addEventListener("click", keepFocus, { capture: true }); // A key counts no clicks.
  }
  // With no full screen, the theme's button for the whole page would do nothing.
  if (!document.fullscreenEnabled) document.querySelector(".btn-fullscreen-button")?.remove();
  // The menu's folds have only an arrow.
  for (const entry of document.querySelectorAll(".bd-sidenav .has-children")) {
    const label = `Pages under ${entry.querySelector("a")?.textContent}`;
    entry.querySelector("summary")?.setAttribute("aria-label", label);
  }
});

// Tab would stop at every symbol in the text. Displayed equations keep their stops and their menus.
addEventListener("load", async () => {
  if (typeof MathJax !== "undefined") await MathJax.startup?.promise;
  for (const formula of document.querySelectorAll("span.math mjx-container")) {
    formula.setAttribute("tabindex", "-1");
  }
});
