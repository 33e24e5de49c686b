"""A real client drives each feature of `sorites lsp`. `SORITES` names the command."""

import asyncio
import os
from pathlib import Path
from urllib.parse import unquote

import pytest
import pytest_lsp
from lsprotocol import types as lsp
from pygls.exceptions import JsonRpcException

ROOT = Path(__file__).resolve().parents[2]
SORITES = os.environ.get("SORITES", str(ROOT / "target/debug/sorites"))
CACHE = ROOT / "target/tmp/editors"

CKY = """% The words from I to J are an X.
phrase(X, I, J) += rule(X, [W]) * word(W, I, J).
phrase(X, I, K) += rule(X, [Y, Z]) * phrase(Y, I, J) * phrase(Z, J, K).
goal += start(S) * phrase(S, 0, N) * end(N).
output tree(X, I, J) from phrase(X, I, J).
"""
PART = "span(I, J) += word(_, I, J).\n"
WHOLE = 'include "parts/part.rules".\ngoal += span(0, N) * end(N).\n'

pytestmark = pytest.mark.asyncio


@pytest_lsp.fixture(
    config=pytest_lsp.ClientServerConfig(
        server_command=[SORITES, "lsp"], server_env={**os.environ, "SORITES_CACHE": str(CACHE)}
    ),
    params=["visual-studio-code", "neovim"],
)
async def client(request, lsp_client: pytest_lsp.LanguageClient, tmp_path):
    capabilities = pytest_lsp.client_capabilities(request.param)
    lsp_client.folder = tmp_path / "héron works"
    lsp_client.folder.mkdir()
    root = lsp_client.folder.as_uri()
    await lsp_client.initialize_session(lsp.InitializeParams(capabilities, root_uri=root))
    yield
    await lsp_client.shutdown_session()


def units(text):
    return len(text.encode("utf-16-le")) // 2


class File:
    """A file on disk, which the editor may also have open with another text."""

    def __init__(self, client, name, text):
        self.client, self.path, self.text, self.version = client, client.folder / name, text, 0
        self.path.parent.mkdir(exist_ok=True)
        self.path.write_bytes(text.encode())
        self.uri = self.path.as_uri()
        self.id = lsp.TextDocumentIdentifier(self.uri)

    def open(self):
        item = lsp.TextDocumentItem(self.uri, "sorites", 0, self.text)
        self.client.text_document_did_open(lsp.DidOpenTextDocumentParams(item))
        return self

    def close(self):
        self.client.text_document_did_close(lsp.DidCloseTextDocumentParams(self.id))

    def edit(self, text):
        self.text, self.version = text, self.version + 1
        document = lsp.VersionedTextDocumentIdentifier(self.version, self.uri)
        change = lsp.TextDocumentContentChangeWholeDocument(text)
        self.client.text_document_did_change(lsp.DidChangeTextDocumentParams(document, [change]))

    def at(self, marked):
        """The document and the position of the `‸` in a piece of the text."""
        lines = self.text[: self.text.index(marked.replace("‸", "")) + marked.index("‸")].split(
            "\n"
        )
        return {
            "text_document": self.id,
            "position": lsp.Position(len(lines) - 1, units(lines[-1])),
        }

    def offset(self, position):
        lines = self.text.split("\n")
        line = lines[position.line].encode("utf-16-le")[: 2 * position.character]
        return sum(len(it) + 1 for it in lines[: position.line]) + len(line.decode("utf-16-le"))

    def spelt(self, range_):
        return self.text[self.offset(range_.start) : self.offset(range_.end)]

    def after(self, edits):
        text = self.text
        for edit in sorted(edits, key=lambda it: -self.offset(it.range.start)):
            start, end = self.offset(edit.range.start), self.offset(edit.range.end)
            text = text[:start] + edit.new_text + text[end:]
        return text

    async def diagnostics(self):
        # The server publishes what it has found before it answers a request.
        await self.client.workspace_symbol_async(lsp.WorkspaceSymbolParams(""))
        await asyncio.sleep(0)
        return [(self.spelt(it.range), it) for it in self.client.diagnostics.get(self.uri, [])]

    async def hover(self, marked):
        found = await self.client.text_document_hover_async(lsp.HoverParams(**self.at(marked)))
        return found and found.contents.value

    async def definitions(self, marked):
        params = lsp.DefinitionParams(**self.at(marked))
        return await self.client.text_document_definition_async(params)

    async def rename(self, marked, name):
        params = lsp.RenameParams(new_name=name, **self.at(marked))
        return (await self.client.text_document_rename_async(params)).changes

    async def offers(self, marked):
        self.edit(marked.replace("‸", ""))
        params = lsp.CompletionParams(**self.at(marked))
        found = await self.client.text_document_completion_async(params)
        return {it.label: it.detail for it in found}


async def test_diagnostics_follow_the_edits(client):
    file = File(client, "a.rules", CKY).open()
    assert await file.diagnostics() == []
    file.edit(CKY.replace("phrase(Z", 'mark("é🐟") * phrsae(Z'))
    [(place, found)] = await file.diagnostics()
    assert (place, found.severity) == ("phrsae(Z, J, K)", lsp.DiagnosticSeverity.Warning)
    assert "did you mean `phrase`?" in found.message
    file.edit(CKY + "half(X) += ")
    assert [it.severity for _, it in await file.diagnostics()] == [lsp.DiagnosticSeverity.Error]
    file.close()
    assert await file.diagnostics() == []


async def test_an_unsaved_edit_reaches_the_file_that_includes_it(client):
    part, whole = File(client, "parts/part.rules", PART), File(client, "whole.rules", WHOLE).open()
    part.open().edit(PART + "span(I, J) += ?.")
    assert [place for place, _ in await part.diagnostics()] == ["?"]
    [(place, found)] = await whole.diagnostics()
    assert (place, found.related_information[0].location.uri) == (WHOLE.split("\n")[0], part.uri)
    part.close()
    assert await whole.diagnostics() == []


async def test_a_part_is_judged_within_the_closed_file_that_includes_it(client):
    part, whole = File(client, "parts/part.rules", PART), File(client, "whole.rules", WHOLE)
    assert await part.open().diagnostics() == []
    part.edit(PART.replace("span", "spam"))
    assert "span(0, N)" in dict(await whole.diagnostics())


async def test_hover_gives_the_columns_of_a_relation_and_the_cost_of_a_rule(client):
    file = File(client, "a.rules", CKY).open()
    relation = await file.hover("from ph‸rase")
    assert "% The words from I to J are an X.\nphrase(X, I, J)" in relation
    assert "1. `X`: a term\n2. `I`: a position\n3. `J`: a position" in relation
    assert "is a parameter" in await file.hover("‸start")
    assert "`K` is a position" in await file.hover("J, ‸K")
    assert "This rule takes O(n³·k³) as written" in await file.hover("K) +‸= ")
    assert await file.hover("% The ‸words") is None
    file.edit(CKY + "half(X) += ")
    assert "`I`: a position" in await file.hover("from ph‸rase")


async def test_definitions_are_found_in_included_and_shipped_files(client):
    part = File(client, "parts/part.rules", PART)
    whole = File(client, "whole.rules", WHOLE + "include cky.\ngoal += phrase(_, 0, 1).").open()
    [found] = await whole.definitions("‸span")
    assert (found.uri, part.spelt(found.range)) == (part.uri, "span")
    assert [it.uri for it in await whole.definitions("par‸ts/")] == [part.uri]
    shipped = await whole.definitions("‸phrase")
    text = Path(unquote(shipped[0].uri.removeprefix("file://"))).read_text()
    assert text == (ROOT / "grammars/cky.rules").read_text()
    heads = [at for at, line in enumerate(text.split("\n")) if line.startswith("phrase(")]
    assert [it.range.start.line for it in shipped] == heads


async def test_references_reach_every_file_that_shares_the_relation(client):
    part, other = File(client, "parts/part.rules", PART), File(client, "other.rules", WHOLE)
    File(client, "unrelated.rules", PART + "include cky.")
    whole = File(client, "whole.rules", WHOLE).open()
    for has_heads, files in [(True, [other, part, whole]), (False, [other, whole])]:
        params = lsp.ReferenceParams(lsp.ReferenceContext(has_heads), **whole.at("sp‸an"))
        found = await client.text_document_references_async(params)
        assert [it.uri for it in found] == [it.uri for it in files]


async def test_a_variable_is_highlighted_within_its_own_rule(client):
    file = File(client, "a.rules", CKY).open()
    params = lsp.DocumentHighlightParams(**file.at("(Y, I, ‸J"))
    found = await client.text_document_document_highlight_async(params)
    assert [(it.range.start.line, file.spelt(it.range)) for it in found] == [(2, "J")] * 2


async def test_renaming_a_relation_edits_open_and_closed_files(client):
    part, other = File(client, "parts/part.rules", PART), File(client, "other.rules", WHOLE)
    whole = File(client, "whole.rules", WHOLE + 'goal += f("🐟", span) * span(0, 1). % span').open()
    prepared = lsp.PrepareRenameParams(**whole.at("sp‸an"))
    assert whole.spelt(await client.text_document_prepare_rename_async(prepared)) == "span"
    changes = await whole.rename("sp‸an", "Two words")
    for file in [part, other, whole]:
        assert file.after(changes[file.uri]) == file.text.replace("span(", "'Two words'(")


async def test_renaming_a_variable_edits_one_rule(client):
    file = File(client, "a.rules", CKY).open()
    changes = await file.rename("(Y, I, ‸J", "Split")
    assert file.after(changes[file.uri]) == CKY.replace(
        "J) * phrase(Z, J", "Split) * phrase(Z, Split"
    )


@pytest.mark.parametrize(
    ("text", "marked", "name", "cause"),
    [
        (CKY, "(Y, I, ‸J", "K", "in use"),
        (CKY, "(Y, I, ‸J", "split", "no variable"),
        (CKY, "‸phrase", "word", "in use"),
        (CKY, "‸goal", "aim", "is fixed"),
        (CKY, "‸word(", "token", "presents the input"),
        (CKY, "‸tree", "bush", "how it is reported"),
        (CKY + "phrase(X, ", "‸phrase", "item", "cannot be read"),
        ("include cky. goal += phrase(_, 0, 1).", "‸phrase", "item", "shipped file"),
        ("goal += word(_, I, _) * {f(I)}.", "‸f(", "exp", "word of the language"),
    ],
)
async def test_a_rename_that_would_change_the_meaning_is_refused(client, text, marked, name, cause):
    with pytest.raises(JsonRpcException, match=cause):
        await File(client, "a.rules", text).open().rename(marked, name)


async def test_completion_suits_the_place(client):
    File(client, "parts/part.rules", PART)
    file = File(client, "a.rules", CKY).open()
    in_body = await file.offers("half(Left, I) += ph‸\n" + CKY)
    assert in_body["phrase"] == "phrase(X, I, J)"
    assert {"start", "word", "Left", "for"} <= in_body.keys() and "ph" not in in_body
    assert "late" in await file.offers("half += ‸\nlate += 1.")
    assert (await file.offers(CKY + "half(Left, I) += phrase(L‸")).keys() == {"Left", "I"}
    assert {"normalize", "phrase"} <= (await file.offers(CKY + "no‸")).keys()
    assert "sqrt" in await file.offers("goal += {s‸")
    assert "length" in await file.offers("input ‸")
    assert "earley" in await file.offers("include e‸")
    assert (await file.offers('include "parts/‸')).keys() == {"part.rules"}
    assert await file.offers(CKY + "% ph‸") == {}


async def test_symbols_list_relations_parameters_and_outputs(client):
    file = File(client, "a.rules", CKY).open()
    found = await client.text_document_document_symbol_async(lsp.DocumentSymbolParams(file.id))
    names = ["phrase/3", "rule/2", "word/3", "goal/0", "start/1", "end/1", "tree"]
    assert [it.name for it in found] == names
    [found] = await client.workspace_symbol_async(lsp.WorkspaceSymbolParams("PHR"))
    assert file.spelt(found.location.range) == "phrase(X, I, J)"


async def test_formatting_lays_out_a_file_that_has_no_syntax_error(client):
    file = File(client, "a.rules", CKY.replace(", ", ",").replace(" * ", "*") + "% é🐟").open()
    params = lsp.DocumentFormattingParams(file.id, lsp.FormattingOptions(4, True))
    assert file.after(await client.text_document_formatting_async(params)) == CKY + "% é🐟\n"
    file.edit("goal+=")
    assert await client.text_document_formatting_async(params) is None
