// Sends requests to the worker, one at a time, and ends one whose answer is no longer wanted.

/** An unwanted request may go on for this many milliseconds, since a new worker has to compile the rules again. */
const GRACE = 60;

export class Engine {
  #module;
  #worker;
  /** Settles the request that is running, if any is. */
  #settle;
  #running = Promise.resolve();

  constructor(module) {
    this.#module = module;
  }

  /** The answer, or `undefined` if the request is stopped. No other may be running. */
  ask(request) {
    this.#worker ??= new Worker("worker.js");
    this.#running = new Promise((resolve) => {
      this.#settle = (answer) => {
        this.#settle = undefined;
        resolve(answer);
      };
    });
    this.#worker.onmessage = ({ data }) => this.#settle?.(data);
    this.#worker.onerror = () => this.stop({ error: "the worker could not be started" });
    this.#worker.postMessage({ module: this.#module, request });
    return this.#running;
  }

  /** Waits a moment for any running request, and then ends it. */
  async clear() {
    const running = this.#running;
    const timer = setTimeout(() => this.#running === running && this.stop(), GRACE);
    await running;
    clearTimeout(timer);
  }

  stop(answer) {
    if (!this.#settle) return;
    this.#worker.onmessage = null;
    this.#worker.terminate();
    this.#worker = undefined;
    this.#settle(answer);
  }
}
