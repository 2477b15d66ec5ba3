// The outer page's handle on a worker.

export class Engine {
  #worker;
  #waiting = new Map();
  #count = 0;
  #ended = null;

  /** `onEvent(name, value)` hears what the worker says unasked. */
  constructor(releaseId, onEvent) {
    this.#worker = new Worker(`releases/${releaseId}/static/js/browser-app/worker.js`, { type: "module" });
    addEventListener("pagehide", () => this.#worker.terminate()); // storage.js says why
    this.#worker.onerror = ({ message }) => {
      const error = { detail: message ?? "The worker could not be loaded." };
      this.stop(error);
      onEvent("failed", error);
    };
    this.#worker.onmessage = ({ data: { id, event, mark, value, error } }) => {
      if (event) return onEvent(event, value);
      const waiting = this.#waiting.get(id);
      if (mark) return waiting?.onMark(mark);
      this.#waiting.delete(id);
      if (error) waiting?.reject(error);
      else waiting?.resolve(value);
    };
  }

  /** `onMark` is for a walk's entry. worker.js says why. */
  send(command, details = {}, onMark) {
    if (this.#ended) return Promise.reject(this.#ended);
    const id = ++this.#count;
    this.#worker.postMessage({ id, command, ...details }, details.body ? [details.body] : []);
    return new Promise((resolve, reject) => this.#waiting.set(id, { resolve, reject, onMark }));
  }

  /** A method of `runtime.Runtime`. */
  call(name, ...values) {
    return this.send("call", { name, values });
  }

  stop(error = { stopped: true }) {
    this.#ended ??= error;
    this.#worker.terminate();
    this.#waiting.forEach(({ reject }) => reject(error));
    this.#waiting.clear();
  }
}

export async function startEngine(releaseId, onEvent) {
  const address = new URL("./", location).href;
  let prepared = false;
  let started = false;
  // The kept copy of Python's memory may be damaged, so the second try makes it anew.
  for (const afresh of [false, true]) {
    const engine = new Engine(releaseId, (event, value) => {
      prepared ||= event === "preparing";
      if (started || event !== "failed") onEvent(event, value);
    });
    try {
      await engine.send("start", { address, afresh });
      started = true;
      return engine;
    } catch (error) {
      engine.stop();
      if (afresh || prepared || error.full) throw error;
    }
  }
}
