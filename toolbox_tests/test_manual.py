"""The manual's examples run as pasted, and its links and paths lead somewhere."""

import re
import shlex
import shutil
import subprocess
import sysconfig
from pathlib import Path

import pytest

from forestroadcore import cli
from forestroadcore.settings.layers import GROUPS
from toolbox_tests.short_cuts import search_briefly

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^ *```(\w*)\n(.*?)^ *```$", re.DOTALL | re.MULTILINE)
SET_UP = ("pip install .", 'pip install ".[test]"', "pytest")
BY_UV = ("pip install uv", "uvx --python 3.13 --from . forestroad demo")  # These install too


def examples(page):
    """Each block's language and text, and the last name in backticks before it."""
    text = page.read_text(encoding="utf-8")
    for block in BLOCK.finditer(text):
        names = re.findall(r"`([^`\s]+)`", text[: block.start()])
        yield block[1], block[2], names[-1] if names else None


def test_the_command_is_installed(tmp_path):
    command = shutil.which("forestroad", path=sysconfig.get_path("scripts"))
    assert "optimize" in subprocess.check_output([command, "--help"], cwd=tmp_path, text=True)


@pytest.mark.parametrize(
    ("page", "written"),
    [
        ("README.md", ["forestroad-demo/report.pdf"]),
        ("docs/tutorial.md", ["spur/report.pdf", "tender.pdf", "handover/alignment.xml"]),
        ("docs/field-job.md", ["stakes/offsets.csv", "payment/pay.xlsx"]),
    ],
)
def test_every_example_runs_as_pasted(page, written, tmp_path, monkeypatch):
    search_briefly(monkeypatch, 0.08)  # Enough to find where the demo's draws can be crossed
    monkeypatch.chdir(tmp_path)
    for language, text, name in examples(ROOT / page):
        if language in ("toml", "csv"):
            (tmp_path / name).write_text(text, encoding="utf-8")
        elif language == "python":
            exec(text, {"__name__": "__main__"})
        else:
            assert language == "sh", f"{page} has an example that this test cannot run"
            for command in re.split(r"\n| && ", text.strip()):
                if command not in (*SET_UP, *BY_UV):
                    program, *arguments = shlex.split(command)
                    assert (program, cli.run(arguments)) == ("forestroad", 0), command
    assert [name for name in written if not (tmp_path / name).is_file()] == []


def prose(page):
    return BLOCK.sub("", page.read_text(encoding="utf-8"))


def anchors(page):
    headings = re.findall(r"^#+ (.*)", prose(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for file, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", prose(page)):
        target = page.parent / file if file else page
        assert target.exists(), file
        assert not anchor or anchor in anchors(target), f"{file}#{anchor}"


def test_the_readme_leads_to_every_page():
    linked = set(re.findall(r"\]\(docs/([\w-]+\.md)", prose(ROOT / "README.md")))
    assert linked == {page.name for page in PAGES[1:]}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_settings_that_a_page_names_exist(page):
    named = re.findall(rf"[` ]({'|'.join(GROUPS)})\.(\w+)[`=]", page.read_text(encoding="utf-8"))
    settings = [(group, key) for group, key in named if key not in ("pdf", "py", "shp")]
    assert [(g, key) for g, key in settings if key not in GROUPS[g].model_fields] == []


@pytest.mark.parametrize("name", ["architecture.md", "contributing.md"])
def test_the_source_files_that_a_page_cites_exist(name):
    cited = re.findall(r"`([\w./-]+(?:\.py|\.toml|/))`", prose(ROOT / "docs" / name))
    homes = (ROOT, ROOT / "forestroadcore")
    assert [path for path in cited if not any((home / path).exists() for home in homes)] == []
