// The data folder. Python works on Pyodide's file system in memory, where fsync does nothing.
// `save` writes all that changed in one transaction, so the storage always holds a whole state.

import { PAGE_BYTES, removeFrom, writeDatabase } from "./blocks.js";
import { readAll, result, transact } from "./storage.js";

const ROOT = "/data";
const PASSING = /^\.|-(wal|shm|journal)$|\.(lock|tmp)$|^tmp/; // never stored
const DATABASE = /(^|\/)(fieldapp|cache)\.sqlite$/; // held in memory and stored in blocks
const DISPENSABLE = /(^|\/)(cache\.sqlite$|compiled\/)/; // only makes pages quicker

/** Another tab has written, or the browser has erased the storage. */
export class Overtaken extends Error {}

export class Disk {
  #FS;
  #revision = 0;
  #saved = new Map(); // path -> its node, as of the last save
  #databases = new Map(); // path -> how it is stored, for `writeDatabase`
  freeBytes = Infinity;

  constructor(FS) {
    this.#FS = FS;
    FS.mkdir(ROOT);
    watchFiles(FS);
    const root = FS.lookupPath(ROOT).node;
    const statfs = () => {
      const blocks = Math.floor(Math.min(this.freeBytes, 2 ** 42) / 4096);
      return { blocks, bfree: blocks, bavail: blocks };
    };
    root.node_ops = { ...root.node_ops, statfs };
  }

  /** Make the folder equal to the storage. No database may be open. */
  async load() {
    const { revision, contents, databases } = await readAll();
    for (const path of this.#nodes(/^$/).keys()) this.#FS.unlink(`${ROOT}/${path}`);
    this.#revision = revision;
    this.#databases = databases;
    this.#saved.clear();
    for (const [path, content] of contents) {
      this.#FS.mkdirTree(`${ROOT}/${path}`.replace(/\/[^/]*$/, ""));
      const node = this.#FS.create(`${ROOT}/${path}`);
      if (content instanceof Blob) Object.assign(node, { blob: content, usedBytes: content.size });
      else Object.assign(node, { contents: content, usedBytes: content.length });
      this.#saved.set(path, node);
    }
  }

  /** Results of another release's code are never used. */
  dropDispensable() {
    for (const path of this.#nodes().keys()) {
      if (DISPENSABLE.test(path)) this.#FS.unlink(`${ROOT}/${path}`);
    }
  }

  /** Whether anything that matters differs from the storage. */
  get changed() {
    return this.#changes(this.#nodes()).some((path) => !DISPENSABLE.test(path));
  }

  /** `entries` go into the state in the same transaction. */
  async save(entries = {}) {
    const nodes = this.#nodes();
    const paths = this.#changes(nodes);
    if (!paths.length && !Object.keys(entries).length) return;
    const blobs = paths.filter((p) => nodes.has(p) && !DATABASE.test(p) && !DISPENSABLE.test(p));
    const write = () => this.#inTransaction((stores) => this.#put(stores, nodes, paths, blobs, entries));
    const databases = await write().catch((error) => {
      if (!blobs.length || error instanceof Overtaken) throw error;
      blobs.length = 0; // WebKit can refuse Blobs, and take plain bytes
      return write();
    });
    this.#noteSaved(nodes, paths, databases);
    await this.#release(blobs);
  }

  /**
   * Runs `work(saveNow)`, which may call `saveNow(entries)` once. The browser then writes while
   * `work` goes on. Resolves when both are done. After a failure, `load` must follow.
   */
  saveDuring(work) {
    return this.#inTransaction((stores) => {
      let failure;
      work((entries) => {
        try {
          const nodes = this.#nodes();
          const paths = this.#changes(nodes);
          if (paths.length) this.#noteSaved(nodes, paths, this.#put(stores, nodes, paths, [], entries));
          stores.state.transaction.commit(); // even an empty one: a browser ends one that stays open long
        } catch (error) {
          failure = error; // it must not pass through the caller, which would take it for its own
        }
      });
      if (failure) throw failure;
    });
  }

  #inTransaction(work) {
    return transact("readwrite", async (stores) => {
      const revision = (await result(stores.state.get("revision"))) ?? 0;
      if (revision !== this.#revision) throw new Overtaken();
      return work(stores);
    });
  }

  /** Returns what `#databases` will be if the transaction succeeds. */
  #put({ state, blocks, files }, nodes, paths, blobs, entries) {
    const databases = new Map(this.#databases);
    for (const path of paths) {
      const node = nodes.get(path);
      if (!node) {
        files.delete(path);
        if (databases.delete(path)) removeFrom(blocks, path, 0);
      } else if (DATABASE.test(path)) {
        const stored = node === this.#saved.get(path) ? databases.get(path) : null;
        databases.set(path, writeDatabase({ blocks, files }, path, usedOf(node), node.written, stored));
      } else {
        files.put(node.blob || blobs.includes(path) ? contentOf(node) : usedOf(node).slice(), path);
      }
    }
    Object.entries(entries).forEach(([key, value]) => state.put(value, key));
    state.put(this.#revision + 1, "revision");
    return databases;
  }

  #noteSaved(nodes, paths, databases) {
    this.#revision += 1;
    this.#saved = nodes;
    this.#databases = databases;
    for (const path of paths) delete nodes.get(path)?.written;
  }

  /** Any file's content, without a copy if it is in the storage. */
  blob(path) {
    return contentOf(this.#FS.lookupPath(path).node);
  }

  /** Stored files leave memory, so weeks of photos cost none. If this fails, they only stay. */
  async #release(paths) {
    if (!paths.length) return;
    const read = ({ files }) => Promise.all(paths.map((path) => result(files.get(path))));
    const blobs = await transact("readonly", read).catch(() => []);
    blobs.forEach((blob, at) => Object.assign(this.#saved.get(paths[at]), { blob, contents: EMPTY }));
  }

  #changes(nodes) {
    const paths = [...this.#saved.keys()].filter((path) => !nodes.has(path));
    for (const [path, node] of nodes) {
      if (node.written || node !== this.#saved.get(path)) paths.push(path);
    }
    return paths;
  }

  #nodes(skipped = PASSING, folder = this.#FS.lookupPath(ROOT).node, prefix = "", found = new Map()) {
    for (const [name, node] of Object.entries(folder.contents)) {
      if (skipped.test(name)) continue;
      if (this.#FS.isDir(node.mode)) this.#nodes(skipped, node, `${prefix}${name}/`, found);
      else found.set(prefix + name, node);
    }
    return found;
  }
}

const EMPTY = new Uint8Array(0);
const usedOf = (node) => (node.contents ?? EMPTY).subarray(0, node.usedBytes);
const contentOf = (node) => node.blob ?? new Blob([usedOf(node)]);
const bytesOf = (blob) => new Uint8Array(new FileReaderSync().readAsArrayBuffer(blob));

/** Note which pages of a file are written, and read a stored file from its Blob. */
function watchFiles(FS) {
  const { stream: streamOps, node: nodeOps } = FS.filesystems.MEMFS.ops_table.file;
  const { read, write } = streamOps;
  const { setattr } = nodeOps;

  /** The bytes between `one` and `other` change, and any gap from the file's end up to them. */
  function touch(node, one, other) {
    if (node.blob) Object.assign(node, { contents: bytesOf(node.blob), blob: null });
    node.written ??= new Set();
    const first = Math.floor(Math.min(one, other, node.usedBytes) / PAGE_BYTES);
    for (let index = first; index * PAGE_BYTES < Math.max(one, other); index++) {
      node.written.add(index);
    }
  }

  streamOps.read = (stream, buffer, offset, length, position) => {
    const { blob } = stream.node;
    if (!blob) return read(stream, buffer, offset, length, position);
    const bytes = bytesOf(blob.slice(position, position + length));
    buffer.set(bytes, offset);
    return bytes.length;
  };
  streamOps.write = (stream, buffer, offset, length, position, canOwn) => {
    touch(stream.node, position, position + length);
    return freeingOldContents(stream.node, () => write(stream, buffer, offset, length, position, canOwn));
  };
  nodeOps.setattr = (node, attributes) => {
    const { size = node.usedBytes } = attributes;
    if (size !== node.usedBytes) touch(node, node.usedBytes, size);
    freeingOldContents(node, () => setattr(node, attributes));
  };
}

/** A growing file is copied again and again. The collector would let all the copies pile up. */
function freeingOldContents(node, change) {
  const old = node.contents;
  const value = change();
  const ownsItsBuffer = old?.length && old.length === old.buffer.byteLength;
  if (ownsItsBuffer && old.buffer !== node.contents?.buffer) old.buffer.transfer?.(0);
  return value;
}
