// Editing, links, and bad input.

import assert from "node:assert/strict";
import { after, test } from "node:test";
import { deflateSync } from "node:zlib";

import { choose, launch, results, settled, show, type } from "./browser.js";

const site = await launch();
after(site.close);

const BRACKETS = `span(I, J) += word(_, I, J).
span(I, K) += span(I, J) * span(J, K).
goal += span(0, N) * end(N).`;

/** The format of version 1, which links that have been shared rely on. */
const fragment = (state) => {
  const whole = { rules: BRACKETS, model: "", input: "a b c d", semiring: "count", example: 0, view: "derivation", ...state };
  return `1.${deflateSync(JSON.stringify(whole)).toString("base64url")}`;
};

test("an edit gives a new result", async () => {
  const page = await site.open(fragment());
  assert.deepEqual(await results(page), ["5"]);
  await type(page, "input", "a b c d e\na");
  await settled(page);
  assert.deepEqual(await results(page), ["14", "1"]);
});

test("the pictures show the chart, the posteriors and the complexity", async () => {
  const page = await site.open(fragment({ input: "a b c", view: "chart" }));
  assert.equal(await page.locator("#picture svg g").count(), 6);
  await show(page, "posteriors");
  assert.match(await page.textContent("#picture"), /span\(0, 2\)0\.500span\(1, 3\)0\.500/);
  await show(page, "complexity");
  assert.match(await page.textContent("#picture"), /timeO\(n³\)spaceO\(n²\)/);
});

test("a mistake is underlined in its own editor, even after characters beyond ASCII", async () => {
  const page = await site.open(fragment({ rules: `% é🐟\n${BRACKETS.replace("(J, K)", "(J, K) * w(Lone)")}`, model: "w(a)." }));
  assert.deepEqual(await page.locator("#rules .cm-lintRange-warning").allTextContents(), ["Lone"]);
  await type(page, "input", "a\nb ||| c");
  await settled(page);
  assert.deepEqual(await page.locator("#input .cm-lintRange-error").allTextContents(), ["b ||| c"]);
  await type(page, "model", "w(a).\nw(b) = x.");
  await settled(page);
  assert.equal((await page.locator("#model .cm-lintRange-error").allTextContents()).join(""), "w(b) = x.");
  assert.match(await page.textContent("#problems"), /model:2 error: /);
});

test("a link restores the whole state", async () => {
  const page = await site.open("hmm", { permissions: ["clipboard-read", "clipboard-write"] });
  await type(page, "rules", `% héron 🐟\n${BRACKETS}`);
  await type(page, "model", "% nothing");
  await type(page, "input", "a b\na b c");
  await page.selectOption("#semiring", "entropy");
  await settled(page);
  await page.click("#results button >> nth=1");
  await show(page, "chart");
  await page.click("#share");
  await page.getByText("Copied").waitFor();
  const copy = await site.open(new URL(await page.evaluate(() => navigator.clipboard.readText())).hash.slice(1));
  assert.equal(await copy.innerText("main"), await page.innerText("main"));
  assert.deepEqual(await results(copy), ["0.000000000\t0.000000000", "0.693147181\t0.693147181"]);
  assert.equal(await copy.locator("#picture svg g").count(), 6);
});

test("going back from an example returns to the last edit", async () => {
  const page = await site.open(fragment());
  await type(page, "input", "a b c d e");
  await choose(page, "hmm");
  await page.goBack();
  await page.locator("#results samp", { hasText: /^14$/ }).waitFor();
  assert.equal(await page.inputValue("#gallery"), "");
});

test("a damaged link gives a message, and a page that works", async () => {
  const whole = fragment();
  const changed = whole.slice(0, 40) + (whole[40] === "A" ? "B" : "A") + whole.slice(41);
  const huge = fragment({ input: " ".repeat(1 << 25) });
  for (const damaged of [whole.slice(0, -9), changed, huge, "1.", "%", "constructor", fragment({ rules: 1 }), fragment({ example: -1 })]) {
    const page = await site.open(damaged);
    assert.match(await page.textContent("#notice"), /damaged/);
    assert.equal(await page.inputValue("#gallery"), "cky");
    assert.deepEqual(page.thrown, []);
    await page.close();
  }
  assert.match(await (await site.open(whole.replace("1.", "2."))).textContent("#notice"), /later version/);
});

test("a runaway can be stopped, and an edit ends one too", async () => {
  const slow = "goal += word(_, A, _) * word(_, B, _) * word(_, C, _) * word(_, D, _) for A + B != C + D, A + C != B + D.";
  const page = await site.open(fragment({ rules: slow }));
  const endless = `${"a ".repeat(400)}\n`.repeat(20);
  await type(page, "input", endless);
  await page.click("#stop");
  assert.equal(await page.textContent("#status"), "Stopped");
  await page.click("#run");
  await page.locator("#stop").waitFor();
  await type(page, "input", "a");
  await settled(page);
  assert.match((await results(page))[0], /^0\t/);
});

test("rules that build terms for ever stop at the memory budget", async () => {
  const page = await site.open(fragment({ rules: "grow n/1. n(0) += 1. n(X + 1) += n(X). goal += n(_)." }));
  assert.match(await page.textContent("#problems"), /MiB/);
});

test("markup in a token, a rule, a model or a link stays text", async () => {
  const markup = "</text></title></svg><b/id=made>&lt;";
  const rules = `'${markup}'(W, I, J) += word(W, I, J) * known(W) for W != "<b>".
goal += '${markup}'(_, 0, 1).
output tree(W, I, J) from '${markup}'(W, I, J).`;
  const state = { rules, model: `known("${markup}"). '${markup}'.`, input: `${markup}\n<b>`, semiring: markup, view: markup };
  const page = await site.open(fragment(state));
  assert.ok((await page.textContent("#problems")).includes(markup));
  for (const view of ["derivation", "chart", "posteriors", "complexity"]) {
    await show(page, view);
    assert.ok((await page.textContent("#picture")).includes(markup), view);
    assert.equal(await page.locator("b, #made").count(), 0);
  }
});
