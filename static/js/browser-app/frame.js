// The frame that shows the app's pages, and the answers to its requests.

import { checkStorage } from "./checks.js";
import { element, offerFile, show } from "./screens.js";
import { stored } from "./storage.js";

const BASE = new URL("./", location).href;
const BEFORE_A_WALK = /^walk_setup\./;

let frame = null;
let engine = null;

/** The page that the outer address names, such as "tablet/sync". */
export const wantedPage = () => location.hash.match(/^#\/((?:tablet|demo)\/.*)/)?.[1];

/** Requests go to this engine from now on. With null they are declined. */
export function serveWith(running) {
  engine = running;
}

export function openPage(page) {
  close();
  frame = Object.assign(document.createElement("iframe"), { title: "Fieldapp", src: BASE + page });
  frame.onload = () => {
    document.title = frame.contentDocument?.title || "Fieldapp";
    focus();
  };
  element("app").append(frame);
  show("app");
}

export function close() {
  frame?.remove();
  frame = null;
}

/** A scanner types into whatever has the focus. */
export const focus = () => frame?.contentWindow?.focus();

export async function measureRoom() {
  const freeBytes = await checkStorage();
  await engine?.send("room", { freeBytes });
}

export function listen(onFailure) {
  const respond = async (request, onMark) =>
    engine?.send("respond", request, onMark).catch((error) => void (error.stopped || onFailure(error)));

  navigator.serviceWorker.onmessage = async ({ data: request, ports: [port] }) => {
    let answer = await respond(request);
    if (answer && request.mode === "navigate") answer = navigated(request, answer);
    port.postMessage(answer, answer?.body ? [answer.body] : []);
  };

  // For the walk's entries. The way through the service worker is slow, and the browser stops
  // that worker after half a minute of quiet, which is the time between two readings.
  window.postToTheApp = async (url, headers, form, onStored) => {
    // A browser lets this read begin only when the worker's write is complete, or has failed.
    const awaitMark = (mark) => stored("mark").then((found) => found === mark && onStored?.(), () => {});
    const request = {
      method: "POST",
      url,
      headers: { ...headers, "Content-Type": "application/x-www-form-urlencoded" },
      body: new TextEncoder().encode(form).buffer,
      isEntry: true,
    };
    const answer = await respond(request, awaitMark);
    if (!answer) return { status: 503, body: { error: "Fieldapp is starting again. Wait a moment." } };
    return { status: answer.status, body: JSON.parse(new TextDecoder().decode(answer.body)) };
  };
}

function navigated({ method, url }, answer) {
  const headers = new Headers(answer.headers);
  const disposition = headers.get("Content-Disposition") ?? "";
  if (disposition.startsWith("attachment")) {
    // Safari does not download what a service worker answers.
    const [, encoded] = disposition.match(/filename\*=UTF-8''([^;]+)/) ?? [];
    const name = encoded ? decodeURIComponent(encoded) : disposition.match(/filename="?([^";]+)/)?.[1];
    offerFile(new Blob([answer.body], { type: headers.get("Content-Type") }), name ?? "fieldapp");
    document.cookie = "downloaded=1; path=/; max-age=60"; // ends the wait that page.js shows
    return { status: 204, headers: [] };
  }
  if (headers.has("Location")) return answer;
  // So that a reload comes back to this page.
  if (method === "GET" && answer.status === 200 && !disposition) {
    history.replaceState(null, "", `#/${url.slice(BASE.length)}`);
  }
  const beforeAWalk = BEFORE_A_WALK.test(answer.endpoint);
  const walking = answer.endpoint === "guide.show";
  Object.assign(document.body.dataset, { walking, demo: url.startsWith(`${BASE}demo/`) });
  if (beforeAWalk) document.body.dataset.dismissed = false;
  if (beforeAWalk || answer.status === 507) measureRoom().catch(() => {});
  return answer;
}
