// A database file in the storage. It is kept in blocks, with the latest small changes as patches.
//
// A reading changes a dozen pages all over the file, and mostly the same ones as the last. Writing
// their blocks each time would make the browser sort its whole storage anew, again and again.

export const PAGE_BYTES = 4096;
const BLOCK_BYTES = 16384;
const PAGES_IN_A_PATCH = 15; // Chromium gives a value above 64 KiB a file of its own, which is slow
const MOST_PATCHED_AT_ONCE = 3 * PAGES_IN_A_PATCH;
const MOST_PATCHES = 32;

const patchKey = (path, number) => [path, "patch", number];
const blockOf = (page) => Math.floor((page * PAGE_BYTES) / BLOCK_BYTES);
const from = (first, end) => Array.from({ length: end - first }, (_, at) => first + at);

/** `getAll(range, most)` reads the blocks store. `stored` is for `writeDatabase`. */
export async function readDatabase(getAll, path, size) {
  const bytes = new Uint8Array(size);
  for (let index = 0; index * BLOCK_BYTES < size; ) {
    const some = await getAll(IDBKeyRange.bound([path, index], [path, Infinity]), 256);
    if (!some.length) throw new Error(`Part of ${path} is missing from the storage.`);
    for (const block of some) {
      bytes.set(block, BLOCK_BYTES * index++);
      block.buffer.transfer?.(0); // frees it now
    }
  }
  const patches = await getAll(IDBKeyRange.bound(patchKey(path, 0), patchKey(path, Infinity)));
  for (const { pages, contents } of patches) {
    pages.forEach((page, at) => bytes.set(contents[at], page * PAGE_BYTES));
  }
  return { bytes, stored: { size, patches: patches.map(({ number, pages }) => ({ number, pages })) } };
}

/**
 * `written` is the set of pages that changed since `stored`. With no `stored`, all is written.
 * Returns the next `stored`.
 */
export function writeDatabase({ blocks, files }, path, bytes, written, stored) {
  const part = (index, length) => bytes.slice(index * length, (index + 1) * length);
  const count = Math.ceil(bytes.length / BLOCK_BYTES);
  let patches = [];
  let due; // the blocks to write
  if (!stored || bytes.length < stored.size || written.size > MOST_PATCHED_AT_ONCE) {
    removeFrom(blocks, path, count);
    due = stored ? [...written, ...pagesIn(stored.patches)].map(blockOf) : from(0, count);
  } else {
    patches = [...stored.patches];
    for (const left = [...written].filter((page) => page * PAGE_BYTES < bytes.length); left.length; ) {
      const patch = { number: (patches.at(-1)?.number ?? 0) + 1, pages: left.splice(0, PAGES_IN_A_PATCH) };
      const contents = patch.pages.map((page) => part(page, PAGE_BYTES));
      blocks.put({ ...patch, contents }, patchKey(path, patch.number));
      patches.push(patch);
    }
    // The oldest patches go. A page that no other patch holds then goes into its block.
    const old = patches.splice(0, Math.max(0, patches.length - MOST_PATCHES));
    old.forEach(({ number }) => blocks.delete(patchKey(path, number)));
    const held = new Set(pagesIn(patches));
    due = pagesIn(old).filter((page) => !held.has(page)).map(blockOf);
    // The blocks always reach to the file's end.
    if (bytes.length > stored.size) due.push(...from(Math.floor(stored.size / BLOCK_BYTES), count));
  }
  for (const index of new Set(due)) {
    if (index < count) blocks.put(part(index, BLOCK_BYTES), [path, index]);
  }
  if (bytes.length !== stored?.size) files.put(bytes.length, path);
  return { size: bytes.length, patches };
}

/** The blocks from `index` on, and all patches. */
export function removeFrom(blocks, path, index) {
  blocks.delete(IDBKeyRange.bound([path, index], patchKey(path, Infinity)));
}

const pagesIn = (patches) => patches.flatMap(({ pages }) => pages);
