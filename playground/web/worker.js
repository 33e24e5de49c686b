// Runs the WebAssembly off the page's thread, so that the page stays alive and can end a runaway.

let instance;

/** Passes a request to `src/exports.rs`, and gives its answer. */
function ask({ memory, sorites_resize, sorites_buffer, sorites_answer }, request) {
  // The memory may move whenever it grows, so each view of it is made after the last call.
  const view = (length) => {
    const start = sorites_buffer() >>> 0;
    return new Uint8Array(memory.buffer, start, length);
  };
  const bytes = new TextEncoder().encode(JSON.stringify(request));
  sorites_resize(bytes.length);
  view(bytes.length).set(bytes);
  return JSON.parse(new TextDecoder().decode(view(sorites_answer())));
}

self.onmessage = async ({ data: { module, request } }) => {
  try {
    instance ??= await WebAssembly.instantiate(module);
    self.postMessage(ask(instance.exports, request));
  } catch (cause) {
    // A trap leaves the memory in any state.
    instance = undefined;
    self.postMessage({ error: `the engine has stopped, most likely for lack of memory (${cause.message})` });
  }
};
