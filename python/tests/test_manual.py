"""The Python of the manual, run as it is written."""

from pathlib import Path

import pytest
from conftest import ROOT


@pytest.mark.filterwarnings("ignore::FutureWarning", "ignore:.*participation factors")
@pytest.mark.parametrize(("page", "outputs"), [("python-tutorial.md", 5), ("methods.md", 1), ("python.md", 1)])
def test_a_page_prints_what_it_shows(page: str, outputs: int, capsys: pytest.CaptureFixture[str]) -> None:
    parts, names, compared = (ROOT / "docs" / page).read_text().split("```"), {}, 0
    for before, block in zip(parts[::2], parts[1::2]):
        kind, _, text = block.partition("\n")
        # The sentence before a file ends with its name.
        if before.rstrip().endswith((".py`:", ".toml`:")):
            Path(before.rsplit("`", 2)[1]).write_text(text)
        elif kind == "python":
            exec(text, names)  # noqa: S102
        elif kind == "text":
            printed = capsys.readouterr().out
            assert [line for line in text.splitlines() if line not in printed] == [], printed
            compared += 1
    assert compared == outputs
