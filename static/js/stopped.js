// The page for a stopped server stands at the address that was asked for, and returns to it.

const RETRY_MS = 1000;

async function carryOnWhenBack() {
  const answer = await fetch("/healthz", { cache: "no-store" }).catch(() => null);
  if (!answer?.ok) setTimeout(carryOnWhenBack, RETRY_MS);
  else if ("afterForm" in document.body.dataset) history.back();
  else if (location.pathname === "/stopped") location.replace("/");
  else location.reload();
}

setTimeout(carryOnWhenBack, RETRY_MS);
