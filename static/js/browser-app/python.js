// Starting Python. The first start imports the app and keeps a copy of the memory. Later starts
// begin from that copy, which takes a fraction of the time.

import createModule from "../../vendor/pyodide/pyodide.asm.mjs";
import { loadPyodide } from "../../vendor/pyodide/pyodide.mjs";

const RELEASE = new URL("../../../", import.meta.url);
export const RELEASE_ID = RELEASE.pathname.split("/").at(-2);
// Pyodide's snapshot is a short head and then the memory. They are kept apart, so that the memory
// can stream into place and is never held twice.
const HEAD = new URL("snapshot", RELEASE);
const MEMORY = new URL("snapshot-memory", RELEASE);
const CHUNK_BYTES = 2 ** 20;

const bytes = async (response) => new Uint8Array(await (await response).arrayBuffer());

/** With `afresh`, the copy is made anew. That slow way reports to `onPreparing(share)`. */
export async function startPython(afresh, onPreparing) {
  const cache = await caches.open(`app-${RELEASE_ID}`);
  if (afresh) await cache.delete(HEAD);
  const head = await cache.match(HEAD);
  if (!head) onPreparing(0);
  const app = bytes(fetch(new URL("python.zip", RELEASE)));
  const pyodide = await loadPyodide({
    indexURL: new URL("static/vendor/pyodide/", RELEASE).href,
    _makeSnapshot: !head,
    _loadSnapshot: head && bytes(head),
    async createPyodideModule(settings) {
      const module = await createModule(settings);
      if (head) await fillMemory(module, await cache.match(MEMORY));
      return module;
    },
  });
  pyodide.FS.writeFile("/python.zip", await app, { canOwn: true });
  if (head) return pyodide;

  pyodide.runPython(`
    import sys
    sys.path.append("/python.zip")
    from fieldapp.browser_app import runtime
    shares = runtime.preload()
  `);
  for (let share; (share = pyodide.runPython("next(shares, None)")); ) onPreparing(share);
  await keep(cache, pyodide.makeMemorySnapshot()).catch(() => {}); // then the next start is slow too
  return pyodide;
}

async function keep(cache, snapshot) {
  const headBytes = new Uint32Array(snapshot.buffer)[1];
  const memory = snapshot.subarray(headBytes);
  await cache.put(MEMORY, new Response(inChunks(memory), { headers: { "Memory-Bytes": memory.length } }));
  await cache.put(HEAD, new Response(snapshot.slice(0, headBytes)));
  snapshot.buffer.transfer?.(0); // frees it now
}

/** A Response would copy the bytes whole. */
function inChunks(bytes) {
  let sent = 0;
  return new ReadableStream({
    pull(stream) {
      if (sent < bytes.length) stream.enqueue(bytes.subarray(sent, (sent += CHUNK_BYTES)));
      else stream.close();
    },
  });
}

async function fillMemory(module, response) {
  const size = Number(response.headers.get("Memory-Bytes"));
  module._emscripten_resize_heap(size);
  let filled = 0;
  for (let reader = response.body.getReader(), read; !(read = await reader.read()).done; ) {
    module.HEAP8.set(new Int8Array(read.value.buffer, read.value.byteOffset, read.value.length), filled);
    filled += read.value.length;
    // Frees the chunk now. The collector would let all of them pile up.
    if (read.value.length === read.value.buffer.byteLength) read.value.buffer.transfer?.(0);
  }
  if (filled !== size) throw new Error("The copy of the memory is cut short.");
}
