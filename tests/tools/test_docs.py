import re

from support.files import ROOT
from tools.generate_docs import generated


def test_generated_files_are_up_to_date():
    assert [path.name for path, text in generated().items() if path.read_text(encoding="utf-8") != text] == []


def test_links_lead_somewhere():
    pages = [ROOT / "README.md", *(ROOT / "docs").glob("*.md")]
    links = [
        (page, link) for page in pages for link in re.findall(r"\]\(([\w./-]+)[)#]", page.read_text(encoding="utf-8"))
    ]
    assert len(links) > 10
    assert [(page.name, link) for page, link in links if not (page.parent / link).exists()] == []
