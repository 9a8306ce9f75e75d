// Conveniences only: every page works without this file.
"use strict";

for (const input of document.querySelectorAll("input")) {
  const { show, hide } = input.dataset;
  if (!show || !hide) continue;
  const toggle = document.createElement("button");
  /** @param {boolean} shown */
  const reveal = (shown) => {
    input.type = shown ? "text" : "password";
    toggle.textContent = shown ? hide : show;
  };
  toggle.type = "button";
  toggle.className = "reveal";
  toggle.setAttribute("aria-controls", input.id);
  toggle.addEventListener("click", () => reveal(input.type === "password"));
  // Browsers remember what is sent from a text field.
  input.form?.addEventListener("submit", () => reveal(false));
  reveal(false);
  input.after(toggle);
}

// A second click would abandon the first answer, which may finish a sign-in or show a secret once.
let sentAt = -Infinity;
document.addEventListener("submit", (event) => {
  if (event.timeStamp - sentAt < 5000) event.preventDefault();
  else sentAt = event.timeStamp;
});
window.addEventListener("pageshow", () => {
  sentAt = -Infinity;
});

[...document.forms].find((form) => form.hasAttribute("data-submit-at-once"))?.submit();
