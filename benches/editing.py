"""Times `sorites lsp` from an edit to its diagnostics, with every shipped rule file open.

cargo build --release
python3 benches/editing.py [ROUNDS]
"""

import json
import statistics
import subprocess
import sys
import time
from typing import Any

from timing import ROOT, SORITES


class Server:
    def __init__(self) -> None:
        process = subprocess.Popen([SORITES, "lsp"], stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        assert process.stdin and process.stdout
        self.input, self.output = process.stdin, process.stdout
        self.send("initialize", {"capabilities": {}, "rootUri": ROOT.as_uri()}, id=0)

    def send(self, method: str, params: Any, **more: int) -> None:
        body = json.dumps({"jsonrpc": "2.0", "method": method, "params": params, **more}).encode()
        self.input.write(b"Content-Length: %d\r\n\r\n%s" % (len(body), body))
        self.input.flush()

    def wait_for_diagnostics(self, uri: str, version: int) -> None:
        params: Any = {}
        while (params.get("uri"), params.get("version")) != (uri, version):
            length = int(self.output.readline().split()[1])
            self.output.readline()
            params = json.loads(self.output.read(length)).get("params", {})


def main(rounds: str = "5") -> None:
    server, paths = Server(), sorted((ROOT / "grammars").glob("**/*.rules"))
    for path in paths:
        item = {"uri": path.as_uri(), "languageId": "sorites", "version": 0}
        server.send("textDocument/didOpen", {"textDocument": {**item, "text": path.read_text()}})
        server.wait_for_diagnostics(path.as_uri(), 0)
    rows = []
    for path in paths:
        times = []
        for version in range(1, int(rounds) + 1):
            document = {"uri": path.as_uri(), "version": version}
            changes = [{"text": path.read_text() + " " * version}]
            start = time.perf_counter()
            server.send(
                "textDocument/didChange", {"textDocument": document, "contentChanges": changes}
            )
            server.wait_for_diagnostics(path.as_uri(), version)
            times.append(1000 * (time.perf_counter() - start))
        rows.append((statistics.median(times), max(times), path.stem))
    for median, worst, name in sorted(rows):
        print(f"{name:18} median {median:5.1f} ms, worst {worst:5.1f} ms")


if __name__ == "__main__":
    main(*sys.argv[1:])
