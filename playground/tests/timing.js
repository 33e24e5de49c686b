// Prints how long the playground takes from a key in the rules to the new results and picture, for each example.
//
//   playground/build && node playground/tests/timing.js

import { choose, launch } from "./browser.js";

const site = await launch();
const page = await site.open();
const names = await page.locator("#gallery optgroup option").evaluateAll((all) => all.map((it) => it.value));

/** It runs in the page, and ends once the result has been laid out. */
function watch() {
  window.elapsed = new Promise((resolve) => {
    let start;
    addEventListener("keydown", (event) => (start = event.timeStamp), { once: true, capture: true });
    new MutationObserver((_, observer) => {
      if (document.body.dataset.phase !== "done") return;
      observer.disconnect();
      requestAnimationFrame(() => resolve(performance.now() - start));
    }).observe(document.body, { attributes: true });
  });
}

const rows = [];
for (const name of names) {
  await choose(page, name);
  await page.click("#rules .cm-content");
  await page.keyboard.press("ControlOrMeta+End");
  const times = [];
  for (let round = 0; round < 5; round++) {
    await page.evaluate(watch);
    await page.keyboard.press("Space");
    times.push(await page.evaluate(() => window.elapsed));
  }
  rows.push({ name, median: times.sort((a, b) => a - b)[2], worst: times[4] });
}
for (const { name, median, worst } of rows.sort((a, b) => a.median - b.median)) {
  console.log(`${name.padEnd(18)} median ${median.toFixed(0)} ms, worst ${worst.toFixed(0)} ms`);
}
await site.close();
