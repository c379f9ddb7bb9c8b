// The page's side of src/lib.rs.

/**
 * @typedef {"frame" | {speed: number} | {wake: number} | {restore: string}} Request
 * @typedef {{name: string, state: "thinking" | "hungry" | "eating", meals: string}} Philosopher
 * @typedef {{minutes: number, philosophers: Philosopher[]}} View
 *
 * @typedef {object} Exports
 * @property {WebAssembly.Memory} memory
 * @property {() => void} report_panics
 * @property {(length: number) => number} buffer
 * @property {() => number} buffer_length
 * @property {(milliseconds: number) => number} answer
 */

/** One run, in a WebAssembly instance of its own. It starts paused. */
export class Host {
  #wasm;

  /** @param {WebAssembly.Module} module */
  constructor(module) {
    this.#wasm = /** @type {Exports} */ (new WebAssembly.Instance(module).exports);
    this.#wasm.report_panics();
  }

  /**
   * @param {Request} request
   * @returns {View}
   */
  send(request) {
    return JSON.parse(this.#call(request));
  }

  /** @returns {string} */
  save() {
    return JSON.parse(this.#call("save"));
  }

  /** @param {Request | "save"} request */
  #call(request) {
    const bytes = new TextEncoder().encode(JSON.stringify(request));
    this.#buffer(bytes.length).set(bytes);
    let cause;
    try {
      if (this.#wasm.answer(performance.now())) return this.#text();
    } catch (trap) {
      cause = trap;
    }
    throw new Error(this.#text() || String(cause), { cause });
  }

  #text() {
    return new TextDecoder().decode(this.#buffer(this.#wasm.buffer_length()));
  }

  /** @param {number} length */
  #buffer(length) {
    // This call may grow the memory, which replaces `memory.buffer`. So it comes first.
    const address = this.#wasm.buffer(length);
    return new Uint8Array(this.#wasm.memory.buffer, address, length);
  }
}
