// Conveniences only: the console works without this file.
"use strict";

// A filter shows its results as one types.
for (const form of document.forms) {
  if (!form.hasAttribute("data-live")) continue;
  let latest = new AbortController();
  let timer = 0;
  const refresh = async () => {
    latest.abort();
    latest = new AbortController();
    const url = new URL(form.getAttribute("action") ?? "", location.href);
    for (const [name, value] of new FormData(form)) if (value) url.searchParams.append(name, String(value));
    const answer = await fetch(url, { signal: latest.signal });
    const results = new DOMParser().parseFromString(await answer.text(), "text/html").getElementById("results");
    // The session has ended, and the answer is the sign-in page.
    if (!results) return location.assign(url);
    document.getElementById("results")?.replaceChildren(...results.childNodes);
    history.replaceState(null, "", url);
  };
  document.getElementById("results")?.setAttribute("aria-live", "polite");
  form.addEventListener("input", () => {
    window.clearTimeout(timer);
    timer = window.setTimeout(() => refresh().catch(() => {}), 120);
  });
}

// On a phone the areas scroll sideways.
document.querySelector("nav [aria-current]")?.scrollIntoView({ block: "nearest", inline: "center" });
