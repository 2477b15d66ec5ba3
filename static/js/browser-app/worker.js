// Runs the Flask app and its sync, one task at a time. No answer leaves before its data is on disk.
//
// An older release starts this worker to update itself, so `start` and the form of the messages
// must stay as they are.

import { Disk, Overtaken } from "./disk.js";
import { RELEASE_ID, startPython } from "./python.js";
import { stored } from "./storage.js";

const LOOK_MS = 5000;
const PATIENCE_MS = 60_000;
const SLOWEST_BYTES_PER_MS = 5; // an upload shows no progress, so its size sets its time limit

let FS, disk, tablet;
let queue = Promise.resolve();
let syncing = false;

class NotStored extends Error {}

const python = (name, ...values) => JSON.parse(tablet.call(name, JSON.stringify(values)));

function inTurn(task) {
  const done = queue.then(task);
  queue = done.catch(() => {});
  return done;
}

/** Call Python and store what it changed. If that fails, the change is taken back. */
async function durably(name, ...values) {
  const value = python(name, ...values);
  await saveTheRest();
  return value;
}

/**
 * The same for a walk's entry. It is written while Python works out the next step.
 *
 * This thread is then too busy to see the write end. So a reading's write holds a new mark, and
 * `onMark` hands that to the outer page, which waits for it in the storage.
 */
async function durablyAndSoon(onMark, name, ...values) {
  let value, crash;
  const saved = disk.saveDuring((saveNow) => {
    tablet.save_now = (unsent, isGreen) => {
      const mark = crypto.randomUUID();
      saveNow(isGreen ? { unsent, mark } : { unsent });
      if (isGreen) onMark(mark);
      postMessage({ event: "unsent", value: unsent });
    };
    try {
      value = python(name, ...values);
      tablet.save_now = undefined;
    } catch (error) {
      crash = error;
    }
  });
  await saved.catch((error) => crash || takeBack(error));
  if (crash) throw crash;
  await saveTheRest();
  return value;
}

async function saveTheRest() {
  if (!disk.changed) {
    inTurn(() => disk.changed || disk.save()).catch(() => {}); // cached results need no waiting
    return;
  }
  const unsent = python("unsent");
  await disk.save({ unsent }).catch(takeBack);
  postMessage({ event: "unsent", value: unsent });
}

async function takeBack(error) {
  if (error instanceof Overtaken) throw error;
  tablet.let_go();
  await disk.load();
  postMessage({ event: "unsent", value: await stored("unsent") });
  throw new NotStored();
}

const COMMANDS = {
  /** The data is migrated and this release becomes the current one, in one write or not at all. */
  async start({ address, afresh }) {
    const pyodide = await startPython(afresh, (value) => postMessage({ event: "preparing", value }));
    FS = pyodide.FS;
    disk = new Disk(FS);
    await disk.load();
    const isNew = (await stored("release")) !== RELEASE_ID;
    if (isNew) disk.dropDispensable();
    tablet = pyodide.pyimport("fieldapp.browser_app.runtime").Runtime(address);
    if (isNew) {
      FS.writeFile("/tmp/request", "");
      const { status } = python("respond", "GET", `${address}tablet/`, {});
      if (status !== 200) throw new Error(`The first page failed with status ${status}.`);
    }
    const unsent = python("unsent");
    if (isNew || disk.changed) await disk.save({ release: RELEASE_ID, unsent });
    postMessage({ event: "unsent", value: unsent });
  },

  async respond({ method, url, headers, body, isEntry }, onMark) {
    FS.writeFile("/tmp/request", new Uint8Array(body), { canOwn: true });
    const call = ["respond", method, url, headers];
    const answer = await (isEntry ? durablyAndSoon(onMark, ...call) : durably(...call)).catch((error) => {
      if (error instanceof NotStored) return python(...call, true);
      throw error;
    });
    answer.body = FS.readFile("/tmp/response").buffer;
    ["/tmp/request", "/tmp/response"].forEach(FS.unlink);
    if (answer.wants_sync) sync();
    return answer;
  },

  call: ({ name, values }) => durably(name, ...values),
  room: ({ freeBytes }) => void (disk.freeBytes = freeBytes),

  keepSyncing() {
    setInterval(sync, LOOK_MS);
    setTimeout(sync, 1000);
  },
  syncNow() {
    python("ask_for_sync");
    sync();
  },
};

/** Each step takes its turn among the pages' requests. Waiting for the network takes no turn. */
async function sync() {
  if (syncing) return;
  syncing = true;
  try {
    for (let fetched = null; ; ) {
      const request = await inTurn(() => syncStep(fetched));
      if (!request) break;
      fetched = request.url ? await exchange(request) : null;
      await pause();
    }
  } catch (error) {
    if (!(error instanceof NotStored)) postMessage({ event: "failed", value: describe(error) });
  }
  syncing = false;
}

async function syncStep(fetched) {
  const { body, ...head } = fetched ?? {};
  if (body) FS.writeFile("/tmp/fetch", body, { canOwn: true });
  const request = await durably("sync_step", fetched && head);
  return request?.body ? { ...request, body: disk.blob(request.body) } : request;
}

/** Lets waiting requests in. A timer would do, but browsers slow timers down. */
function pause() {
  const { port1, port2 } = new MessageChannel();
  port2.postMessage(null);
  return new Promise((resolve) => (port1.onmessage = resolve)).then(() => port1.close());
}

async function exchange({ method, url, headers, body }) {
  const stalled = new AbortController();
  const allow = (ms) => setTimeout(() => stalled.abort(), ms);
  let timer = allow(PATIENCE_MS + (body?.size ?? 0) / SLOWEST_BYTES_PER_MS);
  try {
    // No cookies: a supervisor may be signed in here. No redirects: they would carry the token.
    const careful = { credentials: "omit", redirect: "manual", cache: "no-store" };
    const response = await fetch(url, { method, headers, body, signal: stalled.signal, ...careful });
    const chunks = [];
    for (let reader = response.body?.getReader(), read; reader && !(read = await reader.read()).done; ) {
      clearTimeout(timer);
      timer = allow(PATIENCE_MS);
      chunks.push(read.value);
    }
    const content = new Uint8Array(await new Blob(chunks).arrayBuffer());
    return { status: response.status, protocol: response.headers.get("Fieldapp-Protocol"), body: content };
  } catch {
    return { failure: stalled.signal.aborted ? "timeout" : "unreachable" };
  } finally {
    clearTimeout(timer);
  }
}

const describe = (error) => ({ name: error?.name, detail: String(error?.message || error).slice(-1500) });

onmessage = async ({ data: { id, command, ...details } }) => {
  try {
    const value = await inTurn(() => COMMANDS[command](details, (mark) => postMessage({ id, mark })));
    postMessage({ id, value }, value?.body ? [value.body] : []);
  } catch (error) {
    const full = error instanceof NotStored || error?.name === "QuotaExceededError";
    postMessage({ id, error: { ...describe(error), full } });
  }
};
