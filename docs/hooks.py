"""What MkDocs needs to show pages that are written for GitHub. The README is the site's first page."""

import re
from pathlib import Path

from mkdocs.structure.files import File

README = Path(__file__).resolve().parents[1] / "README.md"


def on_files(files, config):
    """A link to a file outside the manual becomes plain text."""
    text = re.sub(r"\[([^][]*)\]\((?!docs/|https?:|#)[^)]*\)", r"\1", README.read_text(encoding="utf-8"))
    files.append(File.generated(config, "index.md", content=text.replace("](docs/", "](")))
    return files


def on_page_markdown(markdown, **_):
    """In a table, GitHub needs a backslash before a bar in code, and MkDocs would print it."""

    def unescaped(row):
        return re.sub(r"`[^`]*`", lambda code: code[0].replace("\\|", "|"), row[0])

    return re.sub(r"^\|.*", unescaped, markdown, flags=re.MULTILINE)
