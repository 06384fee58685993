"""The manual's examples run, its links lead somewhere, and its reference is what the program says."""
import re
import shlex
import subprocess

import pytest

from harness import ROOT, TUTTI

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
STAGE_OPTIONS = ("--key", "--layout", "--mapping", "--inputs", "--channels")


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(), re.MULTILINE | re.DOTALL)


def pages_with(*languages):
    chosen = [page for page in PAGES if any(blocks(page, language) for language in languages)]
    return pytest.mark.parametrize("page", chosen, ids=lambda page: page.name)


@pages_with("json", "score")
def test_documents_and_scores_are_taken(tutti, page):
    for text in blocks(page, "json"):
        tutti("check", tutti.save("example.json", text))
    for text in blocks(page, "score"):
        tutti.render("empty", score=text)


def commands_of(page):
    """What a reader would type, except what needs their own files, devices or network."""
    lines = [line for block in blocks(page, "sh") for line in block.replace("\\\n", " ").splitlines()]
    commands = [shlex.split(line.replace("build/tutti", "tutti"), comments=True) for line in lines]
    return [
        words
        for words in commands
        if words[:1] in (["tutti"], ["oscsend"])
        and not {"--host", "--follow", "--sofa", "devices"} & set(words)
        and not any(re.match(r"my-|your-|[A-Z]{3,}$", word) for word in words)
    ]


@pytest.mark.parametrize("page", [page for page in PAGES if commands_of(page)], ids=lambda page: page.name)
def test_commands_run(tutti, serve, page):
    server = None
    for words in commands_of(page):
        if words[1] == "serve":
            if server:
                server.stop()
            # The stage and the keys matter to the lines that follow; devices and LAN are the reader's.
            stage = [word for word in words[2:3] if not word.startswith("-")]
            kept = [
                word for k, name in enumerate(words) if name in STAGE_OPTIONS for word in words[k : k + 2]
            ]
            known = tutti("serve", "--help")
            assert all(word in known for word in words if word.startswith("--")), words
            server = serve(*stage, *kept)
        elif words[0] == "oscsend" or words[1] == "send":
            server = server or serve()
            arguments = words[3:4] + words[5:] if words[0] == "oscsend" else words[2:]
            tutti("send", "--port", server.osc_port, *arguments)
        else:
            tutti(
                *words[1:], *(["--seconds", 0.2] if words[1] == "render" and "--seconds" not in words else [])
            )


def test_links_lead_somewhere():
    for page in PAGES:
        for path, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text()):
            target = page.parent / path if path else page
            assert target.exists(), f"{page.name}: {path}"
            if anchor:
                headings = re.findall(r"^#+ (.*)", target.read_text(), re.MULTILINE)
                assert anchor in [
                    re.sub(r"[^\w -]", "", text).lower().replace(" ", "-") for text in headings
                ], anchor


def test_the_reference_is_up_to_date(tutti):
    subprocess.run(
        [ROOT / "tools" / "write-reference", tutti.folder], check=True, env={**tutti.env, "TUTTI": TUTTI}
    )
    for name in ("addresses.md", "parameters.md"):
        assert (ROOT / "docs" / name).read_text() == (
            tutti.folder / name
        ).read_text(), "run tools/write-reference"
