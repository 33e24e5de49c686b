// Writes the page, its scripts and the gallery into a folder. `build` runs this.

import { copyFileSync, readFileSync, readdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";

import { build } from "esbuild";

const [folder] = process.argv.slice(2);
const read = (path) => readFileSync(path, "utf8");
const sample = (name) => (name ? read(`../grammars/samples/${name}`) : "");

const { metafile } = await build({
  entryPoints: ["web/main.js", "web/worker.js", "web/style.css"],
  outdir: folder,
  bundle: true,
  minify: true,
  metafile: true,
  target: "es2022",
});
copyFileSync("web/index.html", join(folder, "index.html"));

const gallery = JSON.parse(sample("gallery.json")).map(({ family, algorithms }) => ({
  family,
  examples: algorithms.map(({ name, title, model, input, semiring = "viterbi" }) => ({
    name,
    title,
    state: { rules: read(`../grammars/${name}.rules`), model: sample(model), input: sample(input), semiring },
  })),
}));
writeFileSync(join(folder, "gallery.json"), JSON.stringify(gallery));

// The licences of the packages in the bundle ask that their notices go with it.
const packages = Object.keys(metafile.inputs).flatMap((path) => path.match(/node_modules\/(@[^/]+\/)?[^/]+/)?.[0] ?? []);
const notices = ["..", ...new Set(packages)].flatMap((home) =>
  readdirSync(home)
    .filter((name) => /^licen[cs]e/i.test(name))
    .map((name) => `${home === ".." ? "Sorites" : home.replace("node_modules/", "")}\n\n${read(join(home, name))}`),
);
writeFileSync(join(folder, "licences.txt"), notices.join("\n\n"));
