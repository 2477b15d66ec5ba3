// The browser's storage: one IndexedDB database. Its layout is shared by all releases.
//
//   state   "revision" counts the writes, "release" names the code that fits the data, "unsent"
//           counts what the server lacks, and "mark" names the write of the latest reading
//   blocks  [path, index] -> 16 KiB of a database file
//           [path, "patch", number] -> changes to apply in order: { number, pages, contents }
//   files   path -> a Blob or bytes, or for a database file its size

import { readDatabase } from "./blocks.js";

const STORES = ["state", "blocks", "files"];

export const result = (request) =>
  new Promise((resolve, reject) => {
    request.onsuccess = () => resolve(request.result);
    request.onerror = () => reject(request.error);
  });

let opened;
let closed = false;
const running = new Set();

function open() {
  if (opened) return opened;
  const request = indexedDB.open("fieldapp", 1);
  request.onupgradeneeded = () => STORES.forEach((name) => request.result.createObjectStore(name));
  const forget = () => (opened = null); // Safari drops the connection in the background
  opened = result(request);
  opened.then((database) => (database.onclose = forget), forget);
  return opened;
}

/** Run `work` on the stores in one transaction. A write is on disk when this resolves. */
export async function transact(mode, work) {
  const begin = async () => {
    const database = await open();
    if (closed) return new Promise(() => {});
    const begun = database.transaction(STORES, mode, { durability: "strict" });
    running.add(begun);
    return begun;
  };
  const transaction = await begin().catch(() => ((opened = null), begin()));
  const ended = new Promise((resolve, reject) => {
    transaction.oncomplete = resolve;
    transaction.onabort = () => reject(transaction.error ?? new Error("The write was given up."));
  });
  ended.catch(() => {});
  try {
    const value = await work(Object.fromEntries(STORES.map((n) => [n, transaction.objectStore(n)])));
    await ended;
    return value;
  } catch (error) {
    abort(transaction);
    throw error;
  } finally {
    running.delete(transaction);
  }
}

function abort(transaction) {
  try {
    transaction.abort();
  } catch {
    // It has ended by itself.
  }
}

// WebKit freezes a page that is left, for the Back button. A transaction frozen with it would
// block the storage for every later page.
addEventListener("pagehide", () => {
  closed = true;
  running.forEach(abort);
});

export const stored = (key) => transact("readonly", ({ state }) => result(state.get(key)));

/** All that is stored at one moment. Each file is a Blob or its bytes. */
export function readAll() {
  return transact("readonly", async ({ state, blocks, files }) => {
    const asked = [state.get("revision"), files.getAllKeys(), files.getAll()];
    const [revision = 0, paths, values] = await Promise.all(asked.map(result));
    const contents = new Map(paths.map((path, at) => [path, values[at]]));
    const databases = new Map();
    const getAll = (range, most) => result(blocks.getAll(range, most));
    for (const [path, size] of contents) {
      if (typeof size !== "number") continue;
      const database = await readDatabase(getAll, path, size);
      contents.set(path, database.bytes);
      databases.set(path, database.stored);
    }
    return { revision, contents, databases };
  });
}
