"""Drive a real JupyterLab in headless Chromium."""

import json
import os
import secrets
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from playwright.sync_api import Browser, Locator, Page, Playwright, sync_playwright

from tools._pairs import ROOT

SCREEN = {"width": 1280, "height": 720}
PANEL = "jupyterapp.shell.currentWidget"
_IDLE = f"{PANEL}.sessionContext.session?.kernel?.status === 'idle'"
_PATIENCE = 90  # seconds for any one wait; running cells have no limit
_SETTINGS = {
    "@jupyterlab/apputils-extension/notification": {"fetchNews": "false", "checkForUpdates": False},
    "@jupyterlab/docmanager-extension/plugin": {"autosave": False},
}


class NoBrowser(Exception):
    """Chromium is not installed."""


@dataclass
class Lab:
    """JupyterLab in one browser page, serving a scratch folder."""

    folder: Path
    page: Page

    @contextmanager
    def open(self, path: str) -> Iterator[None]:
        """Open a notebook in the scratch folder. Afterwards close it unsaved and stop its kernel."""
        self.command("docmanager:open", path=path, factory="Notebook")
        try:
            self.wait(f"{PANEL}?.context?.path === {json.dumps(path)} && {_IDLE}")
            yield
        finally:
            self.command("deck:stop")
            self.page.evaluate(
                f"async () => {{ await {PANEL}.sessionContext.shutdown(); {PANEL}.dispose() }}"
            )

    def command(self, name: str, **arguments: Any) -> None:
        self.page.evaluate("async ([n, a]) => { await jupyterapp.commands.execute(n, a) }", [name, arguments])

    def wait(self, condition: str) -> None:
        self.page.wait_for_function(condition, polling=100)

    def run_all(self) -> None:
        self.command("notebook:run-all-cells")
        self.wait(_IDLE)

    def cells(self) -> list[dict[str, Any]]:
        """The open notebook's cells, as they would be saved."""
        return json.loads(self.page.evaluate(f"JSON.stringify({PANEL}.model.toJSON().cells)"))

    def explorers(self) -> list[int]:
        """The indices of the cells that show an explorer."""
        outputs = (cell.get("outputs", ()) for cell in self.cells())
        return [i for i, each in enumerate(outputs) if any("cec" in out.get("metadata", ()) for out in each)]

    def reveal(self, index: int) -> Locator:
        """Scroll to a cell, since JupyterLab may not draw those out of sight, and return it."""
        self.page.evaluate(
            f"""async index => {{
                await {PANEL}.content.scrollToItem(index, 'start');
                {PANEL}.content.widgets[index].node.dataset.cell = index;
            }}""",
            index,
        )
        return self.page.locator(f"[data-cell='{index}']")

    def errors(self) -> list[str]:
        """The exceptions among the outputs, and the text of any dialog or explorer's error."""
        outputs = [output for cell in self.cells() for output in cell.get("outputs", ())]
        raised = [f"{each['ename']}: {each['evalue']}" for each in outputs if each["output_type"] == "error"]
        return raised + self.page.locator(".jp-Dialog, .cec-status [role=alert]").all_inner_texts()


@contextmanager
def running() -> Iterator[Lab]:
    """Start JupyterLab on an empty folder, with settings of its own, and a browser."""
    with sync_playwright() as playwright, tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        browser = _chromium(playwright)
        home, token = Path(scratch), secrets.token_hex(16)
        with (home / "log").open("wb") as log, _start_server(home, token, log) as server:
            try:
                page = browser.new_page(viewport=SCREEN, reduced_motion="reduce")
                page.set_default_timeout(_PATIENCE * 1000)
                page.goto(f"{_address(home, server)}lab?token={token}")
                page.wait_for_function("window.jupyterapp?.restored.then(() => true)", polling=100)
                yield Lab(home / "course", page)
            finally:
                server.terminate()
                browser.close()


def _chromium(playwright: Playwright) -> Browser:
    names = ("chromium", "chromium-browser", "google-chrome", playwright.chromium.executable_path)
    path = next(filter(None, map(shutil.which, names)), None)
    if path is None:
        raise NoBrowser("Chromium was not found. Install it with: python -m playwright install chromium")
    return playwright.chromium.launch(
        executable_path=path, args=["--disable-gpu", "--disable-software-rasterizer"]
    )


def _start_server(home: Path, token: str, log: Any) -> subprocess.Popen[bytes]:
    (home / "course").mkdir()
    for plugin, values in _SETTINGS.items():
        file = home / "settings" / f"{plugin}.jupyterlab-settings"
        file.parent.mkdir(parents=True, exist_ok=True)
        file.write_text(json.dumps(values), encoding="utf-8")
    overrides = home / "config" / "labconfig" / "default_setting_overrides.d"
    overrides.mkdir(parents=True)
    shutil.copy(ROOT / "cec_lib" / "course" / "shortcuts.json", overrides)  # as an installation does
    folders = {
        "JUPYTER_CONFIG_DIR": "config",
        "JUPYTER_DATA_DIR": "data",
        "JUPYTER_RUNTIME_DIR": "runtime",
        "JUPYTERLAB_SETTINGS_DIR": "settings",
        "JUPYTERLAB_WORKSPACES_DIR": "workspaces",
        "IPYTHONDIR": "ipython",
    }
    environment = os.environ | {name: str(home / folder) for name, folder in folders.items()}
    flags = ["--no-browser", "--allow-root", "--ip=127.0.0.1", "--port=0", "--expose-app-in-browser"]
    flags += ["--LabApp.news_url=", "--LabApp.extension_manager=readonly"]
    return subprocess.Popen(
        [sys.executable, "-m", "jupyterlab", *flags],
        cwd=home / "course",
        env=environment | {"JUPYTER_TOKEN": token, "CEC_QUIET": "1"},
        stdout=log,
        stderr=log,
    )


def _address(home: Path, server: subprocess.Popen[bytes]) -> str:
    deadline = time.monotonic() + _PATIENCE
    while server.poll() is None and time.monotonic() < deadline:
        for file in (home / "runtime").glob("jpserver-*.json"):
            with suppress(json.JSONDecodeError):  # still being written
                return json.loads(file.read_text(encoding="utf-8"))["url"]
        time.sleep(0.2)
    raise RuntimeError(f"JupyterLab did not start:\n{(home / 'log').read_text('utf-8', 'replace')}")
