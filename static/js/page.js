// What every page does: show that a link or a form is working, and send a form once.
// It runs before the body exists.

"use strict";

const parsed = new Promise((resolve) => addEventListener("DOMContentLoaded", resolve));
const working = new Set();
let watch;

document.addEventListener("submit", (event) => {
  const form = event.target;
  if (event.defaultPrevented || form.method === "dialog") return;
  if (working.has(form)) return event.preventDefault();
  if (form.dataset.confirm && !confirm(form.dataset.confirm)) return event.preventDefault();
  if (form.method === "post") working.add(form);
  event.submitter?.setAttribute("aria-busy", "true");
  wait();
});

addEventListener("click", (event) => {
  const link = event.target.closest("a[href]");
  const elsewhere = event.ctrlKey || event.metaKey || event.shiftKey;
  if (!link || elsewhere || event.defaultPrevented) return;
  if (!link.matches("[target], [download], [href^='#']")) wait();
});

// A download leaves the page in place. The cookie that comes with it says that the wait is over.
function wait() {
  document.documentElement.classList.add("loading");
  document.cookie = "downloaded=; path=/; max-age=0";
  clearInterval(watch);
  watch = setInterval(() => document.cookie.includes("downloaded=1") && release(), 200);
}

function release() {
  clearInterval(watch);
  working.clear();
  document.documentElement.classList.remove("loading");
  for (const button of document.querySelectorAll("button[aria-busy]")) {
    button.removeAttribute("aria-busy");
  }
}
addEventListener("pageshow", release);
addEventListener("hashchange", release);

document.addEventListener("click", (event) => {
  if (event.target.closest("[data-back]")) history.back();
});

document.addEventListener("change", ({ target }) => {
  // The rest of the form may still be on its way.
  if (target.matches("[data-submit-on-change]")) parsed.then(() => target.form.requestSubmit());
});

// Back restores the last choice, over the page from before that choice.
addEventListener("pageshow", ({ persisted }) => {
  if (!persisted && performance.getEntriesByType("navigation")[0]?.type !== "back_forward") return;
  for (const control of document.querySelectorAll("[data-submit-on-change]")) {
    if (control.type === "file") control.value = ""; // the caption of a refused photo stays
    else control.form.reset();
  }
});

// A refused field may be folded away.
parsed.then(() => {
  for (const fold of document.querySelectorAll("details:has([aria-invalid])")) fold.open = true;
});
