// Starts the playground, runs the engine after each change, and keeps the address in step with the page.

import { byId, element } from "./dom.js";
import { Engine } from "./engine.js";
import * as link from "./link.js";
import { Page } from "./page.js";
import { VIEWS } from "./views.js";

/** After so many milliseconds a run says that it is running, and can be stopped. */
const SLOW = 250;
/** The address follows an edit after so many, since browsers limit how often it may change. */
const SAVE_DELAY = 400;

const page = new Page(changed);
const examples = new Map();
let engine;
let latestRun = 0;
let saving;

/** Shows the results and the picture of the present state, unless a later run overtakes this one. */
async function run() {
  const own = ++latestRun;
  const isLatest = () => own === latestRun;
  page.showPhase("busy");
  await engine.clear();
  if (!isLatest()) return;
  const timer = setTimeout(() => isLatest() && page.showPhase("slow"), SLOW);
  const step = async (task, show) => {
    const answer = await engine.ask({ ...page.state, task });
    if (!isLatest()) return undefined;
    if (answer) show(answer);
    return answer;
  };
  let answer = await step("parse", (it) => page.showResults(it));
  if (answer?.results && isLatest()) answer = await step(VIEWS.get(page.state.view).task, (it) => page.showPicture(it));
  clearTimeout(timer);
  if (isLatest()) page.showPhase(answer ? "done" : "stopped");
}

/** The name of the example whose texts the page has, or else an empty string. */
function exampleName() {
  const own = page.state;
  const isShown = ([, state]) => ["rules", "model", "input"].every((key) => state[key] === own[key]);
  return [...examples].find(isShown)?.[0] ?? "";
}

async function save() {
  clearTimeout(saving);
  saving = undefined;
  const before = location.hash;
  const fragment = await link.encode(page.state);
  if (location.hash === before) history.replaceState(null, "", `#${fragment}`);
}

function changed() {
  if (!engine) return;
  page.showNotice("");
  byId("gallery").value = exampleName();
  byId("share").textContent = "Copy link";
  clearTimeout(saving);
  saving = setTimeout(save, SAVE_DELAY);
  run();
}

/** A fragment is the name of an example, or a whole state. */
async function open() {
  clearTimeout(saving);
  const fragment = location.hash.slice(1);
  const [first] = examples.values();
  try {
    page.state = fragment ? (examples.get(fragment) ?? (await link.decode(fragment))) : first;
    page.showNotice("");
  } catch (error) {
    page.showNotice(error.message);
    if (!page.state.rules) page.state = first;
  }
  byId("gallery").value = exampleName();
  run();
}

/** The address first gets any last edit, so that the browser's Back button returns to it. */
async function chooseExample({ target: { value } }) {
  if (saving) await save();
  location.hash = value;
}

async function share() {
  await save();
  try {
    await navigator.clipboard.writeText(location.href);
    byId("share").textContent = "Copied";
  } catch {
    page.showNotice("This browser does not let a page copy. The link is in its address bar.");
  }
}

async function download(name) {
  const response = await fetch(name);
  if (!response.ok) throw new Error(`${name} is missing`);
  return response;
}

async function start() {
  const [gallery, module] = await Promise.all([
    download("gallery.json").then((it) => it.json()),
    download("sorites.wasm").then(async (it) => WebAssembly.compile(await it.arrayBuffer())),
  ]);
  for (const { family, examples: own } of gallery) {
    for (const { name, state } of own) examples.set(name, state);
    const options = own.map(({ name, title }) => element("option", { value: name }, title));
    byId("gallery").append(element("optgroup", { label: family }, ...options));
  }
  engine = new Engine(module);
  byId("gallery").onchange = chooseExample;
  byId("share").onclick = share;
  byId("stop").onclick = () => engine.stop();
  byId("run").onclick = run;
  window.onhashchange = open;
  await open();
}

start().catch((error) => {
  page.showPhase("done");
  page.showNotice(`The playground could not be loaded (${error.message}). A browser runs it only from an http or https address.`);
});
