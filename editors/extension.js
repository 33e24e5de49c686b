// Starts `sorites lsp` for rule files, and starts it again when its setting changes.

const { commands, window, workspace } = require("vscode");
const { LanguageClient } = require("vscode-languageclient/node");

let client;

async function deactivate() {
  const stopping = client;
  client = undefined;
  await stopping?.dispose().catch(() => {});
}

async function restart(fileEvents) {
  await deactivate();
  const command = workspace.getConfiguration("sorites").get("path");
  const documentSelector = ["file", "untitled"].map((scheme) => ({ language: "sorites", scheme }));
  client = new LanguageClient("sorites", "Sorites", { command, args: ["lsp"] }, { documentSelector, synchronize: { fileEvents } });
  try {
    await client.start();
  } catch {
    window.showErrorMessage(`Could not start "${command} lsp". Install the sorites command, or give its path in the setting sorites.path.`);
  }
}

function activate(context) {
  const watcher = workspace.createFileSystemWatcher("**/*.rules");
  context.subscriptions.push(
    watcher,
    commands.registerCommand("sorites.restart", () => restart(watcher)),
    workspace.onDidChangeConfiguration((change) => change.affectsConfiguration("sorites.path") && restart(watcher)),
  );
  return restart(watcher);
}

module.exports = { activate, deactivate };
