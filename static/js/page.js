// What every page does: show that a form is working, and send it once.

const working = new Set();

document.addEventListener("submit", (event) => {
  const form = event.target;
  if (event.defaultPrevented || form.method !== "post") return;
  if (working.has(form)) return event.preventDefault();
  if (form.dataset.confirm && !confirm(form.dataset.confirm)) return event.preventDefault();
  working.add(form);
  event.submitter?.setAttribute("aria-busy", "true");
  // A form that answers with a download leaves the page in place.
  if ("download" in form.dataset) setTimeout(release, 2000);
});

function release() {
  working.clear();
  for (const button of document.querySelectorAll("button[aria-busy]")) {
    button.removeAttribute("aria-busy");
  }
}
addEventListener("pageshow", release);

document.addEventListener("click", (event) => {
  if (event.target.closest("[data-back]")) history.back();
});

document.addEventListener("change", (event) => {
  if (event.target.matches("[data-submit-on-change]")) event.target.form.requestSubmit();
});

// A refused field may be folded away.
const refused = document.querySelector("[aria-invalid]");
for (let fold = refused?.closest("details"); fold; fold = fold.parentNode.closest("details")) {
  fold.open = true;
}
