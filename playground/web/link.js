// Writes the state of the page into the fragment of its address, and reads it back.
//
// A fragment is `1.` for the version, and then the state as JSON, compressed with zlib and in Base64 for URLs.
// The checksum of zlib tells a damaged link from a whole one.

const VERSION = 1;
/** A short link could otherwise unpack to gigabytes. */
const MOST_BYTES = 1 << 24;

export const DAMAGED = "This link is damaged, perhaps because it was cut short.";

export async function encode(state) {
  const packed = new Blob([JSON.stringify(state)]).stream().pipeThrough(new CompressionStream("deflate"));
  const bytes = new Uint8Array(await new Response(packed).arrayBuffer());
  const text = btoa(Array.from(bytes, (byte) => String.fromCharCode(byte)).join(""));
  return `${VERSION}.${text.replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "")}`;
}

/** The state in a fragment. It throws an error for the reader if there is none. */
export async function decode(fragment) {
  const [, version, text] = fragment.match(/^(\d+)\.(.*)$/) ?? [];
  if (version > VERSION) throw new Error("This link comes from a later version of the playground.");
  const state = await unpack(text).catch(() => undefined);
  const hasTexts = ["rules", "model", "input", "semiring", "view"].every((key) => typeof state?.[key] === "string");
  if (!hasTexts || !Number.isSafeInteger(state.example) || state.example < 0) throw new Error(DAMAGED);
  return state;
}

async function unpack(text) {
  const bytes = Uint8Array.from(atob(text.replaceAll("-", "+").replaceAll("_", "/")), (it) => it.charCodeAt(0));
  let size = 0;
  const limit = new TransformStream({
    transform: (chunk, out) => ((size += chunk.length) > MOST_BYTES ? out.error() : out.enqueue(chunk)),
  });
  const unpacked = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"));
  return new Response(unpacked.pipeThrough(limit)).json();
}
