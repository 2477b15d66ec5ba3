// What every page does: show that a link or a form is working, and send a form once.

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

document.addEventListener("change", (event) => {
  if (event.target.matches("[data-submit-on-change]")) event.target.form.requestSubmit();
});

// A refused field may be folded away.
const refused = document.querySelector("[aria-invalid]");
for (let fold = refused?.closest("details"); fold; fold = fold.parentNode.closest("details")) {
  fold.open = true;
}
