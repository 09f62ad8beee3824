"""Build the static site in build/site. Any warning fails the build.

The pages are gathered in a scratch folder, where the notebooks are adapted from JupyterLab's habits to
Sphinx's. No notebook is run.
"""

import argparse
import re
import shutil
import sys
import tempfile
from importlib.util import find_spec
from pathlib import Path
from urllib.parse import unquote

import nbformat
from myst_parser.mdit_to_docutils.base import default_slugify
from sphinx.cmd.build import build_main

from cec_lib.course._folder import course_files

ROOT = Path(__file__).resolve().parents[1]
SETTINGS = ROOT / "docs" / "_sphinx"
MODULES = ("cec_lib", "cec_lib.plants", "cec_lib.theory", "cec_lib.baselines", "cec_lib.course")

CODE_BLOCK = re.compile(r"(^ *```.*?^ *```|`[^`\n]+`)", re.MULTILINE | re.DOTALL)
FOLD_TAG = re.compile(r"[ \t]*(</?(?:details|summary)\b[^>]*>)[ \t]*")
LINK_TO_HEADING = re.compile(r"(\]\([^():#\s]*#)([^)\s]+)")


def adapt_markdown(text: str) -> str:
    """Adapt everything but code: open up the folds, and spell links to headings as Sphinx does."""
    pieces = CODE_BLOCK.split(text)
    pieces[::2] = [LINK_TO_HEADING.sub(_slug, FOLD_TAG.sub(_stand_alone, piece)) for piece in pieces[::2]]
    return "".join(pieces)


def _stand_alone(tag: re.Match[str]) -> str:
    """Markdown and maths inside HTML are read only after a blank line. Keep a list item's indent."""
    line = tag.string[tag.string.rfind("\n", 0, tag.start()) + 1 :]
    indent = " " * (len(line) - len(line.lstrip(" ")))
    return f"\n\n{indent}{tag[1]}\n\n{indent}"


def _slug(link: re.Match[str]) -> str:
    return link[1] + default_slugify(unquote(link[2]))


def adapt_notebook(path: Path) -> nbformat.NotebookNode:
    """The notebook as Sphinx wants it. Sphinx takes one alt text a cell, so each figure gets a cell."""
    notebook = nbformat.read(path, as_version=4)
    if path.parent.name == "solutions":  # or it would share its title with the exercises
        notebook.cells[0].source = re.sub(r"\A# .*", r"\g<0> (solved)", notebook.cells[0].source)
    cells = []
    for cell in notebook.cells:
        cells.append(cell)
        if cell.cell_type == "markdown":
            cell.source = adapt_markdown(cell.source)
        elif cell.cell_type == "code":
            cell.outputs, outputs = [], cell.outputs
            for output in outputs:
                if alt := _alt_text(output):
                    if cells[-1].outputs:
                        cells.append(nbformat.v4.new_code_cell("...", metadata={"tags": ["remove-input"]}))
                    cells[-1].metadata["mystnb"] = {"image": {"alt": alt}}
                cells[-1].outputs.append(output)
    notebook.cells = cells
    notebook.nbformat_minor = 5  # the new cells have ids
    return notebook


def _alt_text(output: nbformat.NotebookNode) -> str:
    data, metadata = output.get("data", {}), output.get("metadata", {})
    for kind in data:
        if kind.startswith("image/"):
            return metadata.get(kind, {}).get("alt") or data.get("text/plain", "")
    return ""


def gather(root: Path, source: Path) -> None:
    """Fill `source` with the front page, the pages that a student gets, and the API reference."""
    shutil.copy(SETTINGS / "index.md", source)
    for name in course_files(root):
        page = source / name
        page.parent.mkdir(parents=True, exist_ok=True)
        if page.suffix == ".ipynb":
            nbformat.write(adapt_notebook(root / name), page)
        elif page.suffix == ".md":
            page.write_text(adapt_markdown((root / name).read_text(encoding="utf-8")), encoding="utf-8")
        else:
            shutil.copy(root / name, page)
    (source / "api").mkdir()
    for module in filter(find_spec, MODULES):
        text = f"{module}\n{'=' * len(module)}\n\n.. automodule:: {module}\n   :members:\n"
        (source / "api" / f"{module}.rst").write_text(text, encoding="utf-8")


def build(root: Path, site: Path) -> int:
    """Build the course in `root` into the folder `site`, and return Sphinx's exit status."""
    with tempfile.TemporaryDirectory() as scratch:
        source, html = Path(scratch, "source"), Path(scratch, "html")
        source.mkdir()
        gather(root, source)
        flags = ["-q", "-W", "--keep-going", "-c", SETTINGS, "-d", Path(scratch, "doctrees")]
        status = build_main([*map(str, flags), str(source), str(html)])
        if html.exists():
            shutil.rmtree(site, ignore_errors=True)
            shutil.copytree(html, site)
    return status


def main() -> int:
    argparse.ArgumentParser(prog="python -m tools.site", description=__doc__).parse_args()
    site = ROOT / "build" / "site"
    status = build(ROOT, site)
    print("The site has faults: see above." if status else f"Open {site / 'index.html'}")
    return status


if __name__ == "__main__":
    sys.exit(main())
