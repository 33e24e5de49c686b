// Colours the rule files, shows the name of each file that is to be saved, and links to the playground if it is there.

hljs.registerLanguage("prolog", () => ({
  keywords:
    "agree as assume beam bounded by coarsen estimate filter fixed for from grow in include init inline input normalize not output posterior rescore seed",
  contains: [
    hljs.COMMENT("%", "$"),
    hljs.QUOTE_STRING_MODE,
    hljs.APOS_STRING_MODE,
    { className: "title", begin: /\b[A-Z_]\w*/ },
    { className: "number", begin: /\b\d+(\.\d+)?/ },
  ],
}));
document.querySelectorAll("code.language-prolog").forEach((block) => hljs.highlightBlock(block));

for (const block of document.querySelectorAll("pre > code")) {
  const textContent = block.className.match(/file=(\S+)/)?.[1];
  if (textContent) block.parentElement.before(Object.assign(document.createElement("p"), { className: "file-name", textContent }));
}

fetch(`${path_to_root}playground/gallery.json`, { method: "HEAD" }).then(
  (response) => {
    const example = location.pathname.match(/gallery\/(?!index)(\w+)\.html$/)?.[1] ?? "";
    const link = { className: "playground-link", textContent: "Playground", href: `${path_to_root}playground/index.html#${example}` };
    if (response.ok) document.querySelector(".right-buttons").prepend(Object.assign(document.createElement("a"), link));
  },
  () => {},
);
