// An entry stays in the browser until the server has answered it. Its id makes a second delivery
// harmless, so it is sent again for as long as it takes.

const PREFIX = `fieldapp-outbox ${location.pathname} `;
const RETRY_MS = 1000;
const PATIENCE_MS = 8000;
const PATIENCE_ONCE_STORED_MS = 60_000; // a slow tablet needs long for a large walk's finish list
const STOPPED = "Fieldapp has stopped: start it again.";

/** Entries that an earlier page left behind, oldest first. */
export function leftOver() {
  return Object.keys(localStorage)
    .filter((key) => key.startsWith(PREFIX))
    .map((key) => JSON.parse(localStorage[key]))
    .sort((a, b) => a.made_ms - b.made_ms);
}

/**
 * Resolves with the server's answer. Until then, onTrouble(cause) follows each failed try.
 * In the browser app, onStored() can tell sooner that a reading is durably stored.
 */
export async function deliver(entry, onTrouble, onStored) {
  try {
    localStorage[PREFIX + entry.id] = JSON.stringify(entry);
  } catch {
    // With a full disk this page still holds the entry.
  }
  for (;;) {
    const { answer, cause } = await post(entry, onStored);
    if (answer) {
      localStorage.removeItem(PREFIX + entry.id);
      return answer;
    }
    onTrouble(cause);
    await new Promise((resolve) => setTimeout(resolve, RETRY_MS));
  }
}

export function headers() {
  const token = document.querySelector("meta[name=csrf-token]").content;
  return { Accept: "application/json", "X-CSRFToken": token };
}

async function post(entry, onStored) {
  try {
    const exchange = parent.postToTheApp ? withTheOuterPage : withTheServer;
    const { status, body } = await exchange(new URLSearchParams(entry), onStored);
    if (status === 400) await renewToken();
    return status === 200 ? { answer: body } : { cause: body.error };
  } catch {
    return { cause: STOPPED };
  }
}

async function withTheServer(form) {
  const signal = AbortSignal.timeout(PATIENCE_MS);
  const response = await fetch(location.pathname, { method: "POST", headers: headers(), body: form, signal });
  return { status: response.status, body: await response.json() };
}

/** Where the app runs in the browser. */
function withTheOuterPage(form, onStored) {
  let isOver = false;
  return new Promise((resolve, reject) => {
    const timer = setTimeout(reject, PATIENCE_MS);
    const stored = () => {
      if (isOver) return;
      clearTimeout(timer);
      setTimeout(reject, PATIENCE_ONCE_STORED_MS);
      onStored();
    };
    parent.postToTheApp(location.origin + location.pathname, headers(), form, stored).then(resolve, reject);
  }).finally(() => (isOver = true));
}

/** The cookie behind the CSRF token was cleared. Reloading would drop the Bluetooth meters. */
async function renewToken() {
  const html = await (await fetch(location.pathname)).text();
  const fresh = new DOMParser().parseFromString(html, "text/html");
  const meta = "meta[name=csrf-token]";
  document.querySelector(meta).content = fresh.querySelector(meta).content;
}
