"""The examples in the README and in docs/ run, and their links lead somewhere.

A page's `python` blocks run as one script, and so do its `bash` blocks. Commands that cannot run
here, such as those of `ros2` and `sudo`, go in `sh` blocks.
"""

import re
import subprocess
import sys
from pathlib import Path

import pytest

from testbed.samples import capture_turns, scans, table_lines, write_ros2

ROOT = Path(__file__).parents[1]
PAGES = [
    str(page.relative_to(ROOT)) for page in sorted([*ROOT.glob("*.md"), *ROOT.glob("docs/*.md")])
]
BLOCK = re.compile(r"^```(\w*)\n(.*?)^```$", re.MULTILINE | re.DOTALL)
INTERPRETERS = {"python": [sys.executable, "-c"], "bash": ["bash", "-e", "-o", "pipefail", "-c"]}


def script(page, language):
    blocks = BLOCK.findall((ROOT / page).read_text())
    return "\n".join(code for kind, code in blocks if kind == language)


def anchors(page):
    headings = re.findall(r"^#+ (.*)", BLOCK.sub("", page.read_text()), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.fixture
def folder(tmp_path):
    """A stand-in for the checkout, with the recordings that the examples name."""
    for name in ("scripts", "config", "launch"):
        (tmp_path / name).symlink_to(ROOT / name)
    recorded = scans(30)
    write_ros2(tmp_path / "my_bag", recorded)
    (tmp_path / "scan.csv").write_text("".join(table_lines(recorded[:1])))
    (tmp_path / "capture.bin").write_bytes(b"".join(capture_turns(recorded)))
    return tmp_path


@pytest.mark.parametrize(
    ("page", "language"),
    [(page, language) for page in PAGES for language in INTERPRETERS if script(page, language)],
)
def test_examples_run(page, language, folder):
    command = [*INTERPRETERS[language], script(page, language)]
    done = subprocess.run(
        command, cwd=folder, stdin=subprocess.DEVNULL, capture_output=True, text=True, check=False
    )
    assert done.returncode == 0, done.stdout[-2000:] + done.stderr


@pytest.mark.parametrize("page", PAGES)
def test_links_lead_somewhere(page):
    page = ROOT / page
    for link in re.findall(r"\]\((?!\w+:)([^)\s]+)\)", BLOCK.sub("", page.read_text())):
        name, _, anchor = link.partition("#")
        target = page.parent / name if name else page
        assert target.exists(), link
        assert not anchor or anchor in anchors(target), link
