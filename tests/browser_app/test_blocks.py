"""A database file in a real IndexedDB: what is read is what was written."""

import pytest

OPEN = """async () => {
  const folder = "/static/js/browser-app";
  Object.assign(window, await import(`${folder}/storage.js`), await import(`${folder}/blocks.js`));
}"""

# Mostly a reading's few pages; now and then a sync's many, growth, a cut, or a write that fails.
RANDOM_SAVES = """async (seed) => {
  const below = (most) => (seed = (seed * 48271) % 2147483647) % most;
  let [bytes, stored] = [new Uint8Array(300 * PAGE_BYTES), null];
  let written = new Set();
  const seen = { wrong: [], most_patches: 0 };
  for (let save = 0; save < 250; save++) {
    if (!below(4)) {
      const size = bytes.length + (below(25) ? below(3 * PAGE_BYTES) : -below(6 * PAGE_BYTES));
      const [low, high] = [bytes.length, size].sort((a, b) => a - b);
      for (let at = low - (low % PAGE_BYTES); at < high; at += PAGE_BYTES) {
        written.add(at / PAGE_BYTES);
      }
      const resized = new Uint8Array(size).fill(save);
      resized.set(bytes.subarray(0, size));
      bytes = resized;
    }
    for (let left = below(60) ? below(20) : 90; left--; ) {
      const at = below(3) ? below(10 * PAGE_BYTES) : below(bytes.length);
      bytes[at] += 1;
      written.add(Math.floor(at / PAGE_BYTES));
    }
    try {
      stored = await transact("readwrite", (stores) => {
        const next = writeDatabase(stores, "a.sqlite", bytes, written, stored);
        if (!below(20)) throw new Error("full");
        return next;
      });
    } catch (error) {
      if (error.message === "full") continue;
      throw error;
    }
    written = new Set();
    const { contents, databases } = await readAll();
    if (indexedDB.cmp(contents.get("a.sqlite"), bytes)) seen.wrong.push(save);
    if (!below(10)) stored = databases.get("a.sqlite"); // as after a restart
    seen.most_patches = Math.max(seen.most_patches, databases.get("a.sqlite").patches.length);
  }
  return seen;
}"""


@pytest.fixture
def storage(page, url):
    page.goto(url)
    page.evaluate(OPEN)
    return page


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_every_save_reads_back_whole(storage, seed):
    assert storage.evaluate(RANDOM_SAVES, seed) == {"wrong": [], "most_patches": 32}


def test_the_layout_that_tablets_hold_is_read(storage):
    """Every later release must read this. Never change the data here: add to it."""
    first_bytes_of_pages = storage.evaluate("""async () => {
      const filled = (length, value) => new Uint8Array(length).fill(value);
      await transact("readwrite", ({ blocks, files }) => {
        for (const path of ["plain.sqlite", "patched.sqlite"]) {
          files.put(20480, path);
          blocks.put(filled(16384, 1), [path, 0]);
          blocks.put(filled(4096, 2), [path, 1]);
        }
        for (const [number, pages] of [[10, [1]], [9, [4, 1]]]) {
          const contents = pages.map(() => filled(4096, number));
          blocks.put({ number, pages, contents }, ["patched.sqlite", "patch", number]);
        }
      });
      const firsts = (bytes) => [...bytes].filter((_, at) => at % 4096 === 0);
      const { contents } = await readAll();
      return Object.fromEntries([...contents].map(([path, bytes]) => [path, firsts(bytes)]));
    }""")
    assert first_bytes_of_pages == {
        "plain.sqlite": [1, 1, 1, 1, 2],
        "patched.sqlite": [1, 10, 1, 1, 9],
    }
