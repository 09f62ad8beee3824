"""Present lessons in Chromium at 1280 × 720, and list cut-off slides and broken mathematics."""

import argparse
import shutil
import sys
from collections.abc import Sequence
from pathlib import Path

from tools import _lab, _sheets
from tools._lab import PANEL, SCREEN, Lab
from tools._pairs import NotebookError, find

_MEASURE = f"""async () => {{
    const notebook = {PANEL}.content;
    const cells = notebook.widgets.filter(cell => cell.hasClass('jp-deck-mod-visible'));
    const within = selector => cells.flatMap(cell => [...cell.node.querySelectorAll(selector)]);
    within('.jp-RenderedMarkdown details').forEach(answer => answer.open = true);
    // MathJax's unseen copy for screen readers can be wider than the formula itself.
    within('mjx-assistive-mml').forEach(copy => copy.style.setProperty('display', 'none', 'important'));
    for (let frame = 0; frame < 3; frame++) await new Promise(requestAnimationFrame);
    const loaded = () => within('.cec-explorer img').filter(img => img.naturalWidth).length;
    const waiting = () => loaded() < within('.cec-still').length;
    for (let tries = 0; tries < 100 && waiting(); tries++) await new Promise(done => setTimeout(done, 100));
    const view = notebook.outerNode.getBoundingClientRect();
    const boxes = cells.map(cell => cell.node.getBoundingClientRect());
    const parts =
        within('.cm-scroller, .jp-RenderedMarkdown, .jp-OutputArea-output, mjx-container[display], pre');
    const scrolled = within('.jp-mod-outputsScrolled .jp-Cell-outputArea');
    return {{
        free: innerHeight - view.height,
        above: view.top - Math.min(...boxes.map(box => box.top)),
        below: Math.max(...boxes.map(box => box.bottom)) - Math.min(view.bottom, innerHeight),
        beside: Math.max(0, ...parts.map(part => part.scrollWidth - part.clientWidth)),
        inside: Math.max(0, ...scrolled.map(part => part.scrollHeight - part.clientHeight)),
    }};
}}"""
_MATHEMATICS = f"""async () => {{
    const found = [];
    for (const [index, cell] of {PANEL}.content.widgets.entries()) {{
        if (cell.model.type !== 'markdown') continue;
        if (!cell.node.querySelector('.jp-RenderedMarkdown')) await {PANEL}.content.scrollToItem(index);
        const rendered = cell.node.querySelector('.jp-RenderedMarkdown');
        if (!rendered) {{ found.push(`Cell ${{index + 1}} is not rendered`); continue; }}
        const copy = rendered.cloneNode(true);
        for (const error of copy.querySelectorAll('mjx-merror'))
            found.push(`Cell ${{index + 1}}: MathJax says "${{error.dataset.mjxError}}"`);
        for (const macro of copy.querySelectorAll('mjx-assistive-mml mtext[mathcolor=red]'))
            found.push(`Cell ${{index + 1}}: MathJax does not know ${{macro.textContent}}`);
        copy.querySelectorAll('mjx-container, code, pre').forEach(node => node.remove());
        const raw = copy.textContent.match(/(\\$|\\\\[a-zA-Z]{{2}}).{{0,40}}/s);
        if (raw) found.push(`Cell ${{index + 1}} shows raw TeX: ${{raw[0]}}`);
    }}
    return found;
}}"""
_SIDES = {"above": "at the top", "below": "at the bottom", "beside": "at the right", "inside": "in an output"}
_SLACK = 3  # pixels, for rounding


def broken_mathematics(lab: Lab) -> list[str]:
    """MathJax's errors, macros that it does not know, and TeX that it did not see."""
    for _ in range(10):  # typesetting goes on in the background
        found = lab.page.evaluate(_MATHEMATICS)
        if not found:
            break
        lab.page.wait_for_timeout(500)
    return found


def present(lab: Lab, shots: list[tuple[str, bytes]] | None = None) -> list[str]:
    """Step through the deck with its answers unfolded, and describe each slide that does not fit."""
    cells = lab.cells()
    kinds = [cell["metadata"].get("slideshow", {}).get("slide_type") for cell in cells]
    if kinds[0] != "slide":
        return ['The first cell must have slideshow={"slide_type": "slide"}.']
    lab.page.evaluate(f"{PANEL}.content.activeCellIndex = 0")
    lab.command("deck:start")
    lab.page.wait_for_selector(".jp-deck-mod-visible", state="attached")
    lab.wait(f"{PANEL}.node.clientWidth > {0.85 * SCREEN['width']}")
    found = []
    starts = [index for index, kind in enumerate(kinds) if kind in ("slide", "subslide", "fragment")]
    for number, index in enumerate(starts, 1):
        lab.page.evaluate(f"{PANEL}.content.activeCellIndex = {index}")
        lab.wait(f"{PANEL}.content.widgets[{index}].hasClass('jp-deck-mod-visible')")
        for _ in range(4):  # a slide that has only just appeared may still be settling
            size = lab.page.evaluate(_MEASURE)
            cuts = [f"{size[side]:.0f} px {words}" for side, words in _SIDES.items() if size[side] > _SLACK]
            if not cuts:
                break
            lab.page.wait_for_timeout(250)
        heading = cells[index]["source"].strip().partition("\n")[0][:60]
        name = f"Slide {number} (cell {index + 1}, {heading!r})"
        if cuts:
            found.append(f"{name} is cut off: {', '.join(cuts)}")
        if shots is not None:
            shots.append(
                (found[-1] if cuts else f"{name}: {size['free']:.0f} px free", lab.page.screenshot())
            )
    lab.command("deck:stop")
    return found


def main(arguments: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(prog="python -m tools.slides", description=__doc__)
    parser.add_argument("names", nargs="*", help='such as "03" or a path; by default, every lesson')
    parser.add_argument("--out", type=Path, help="a folder for contact sheets of the slides")
    options = parser.parse_args(arguments)
    failed = False
    try:
        lessons = [pair.notebook for pair in find(options.names) if pair.notebook.parent.name == "lessons"]
        if not lessons or not all(lesson.exists() for lesson in lessons):
            raise NotebookError("Name a lesson, and build it first with python -m tools.notebooks.")
        with _lab.running() as lab:
            for lesson in lessons:
                shots = [] if options.out else None
                shutil.copy(lesson, lab.folder)
                with lab.open(lesson.name):
                    lab.run_all()
                    found = lab.errors() + broken_mathematics(lab) + present(lab, shots)
                print(f"{lesson.stem}: {len(found)} to mend", *found, sep="\n  ")
                for path in (
                    _sheets.save(shots, options.out / f"{lesson.stem}-slides", rows=3) if shots else ()
                ):
                    print(f"  wrote {path}")
                failed |= bool(found)
    except (NotebookError, _lab.NoBrowser) as error:
        parser.error(str(error))
    return int(failed)


if __name__ == "__main__":
    sys.exit(main())
