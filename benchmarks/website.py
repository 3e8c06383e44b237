"""The website on a cheap phone and a slow line, beside the first release's, in one run.

python benchmarks/website.py [--released HTML] [--current HTML]

The phone is Chromium at 390 px with its processor slowed four times. The line carries 1.6 Mbit/s
with a round trip of 150 ms, from a server that gzips. The two sites are visited in turn.
"""

import argparse
import functools
import gzip
import http.server
import io
import mimetypes
import os
import shutil
import statistics
import subprocess
import sys
import tempfile
import threading
import zipfile
from collections.abc import Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager
from dataclasses import dataclass
from itertools import product
from pathlib import Path
from urllib.parse import unquote, urlsplit

import pandas as pd
from playwright.sync_api import Browser, CDPSession, ElementHandle, Page, sync_playwright
from tqdm import tqdm

ROOT = Path(__file__).parent.parent
RELEASE = "2484132"
COMPARED = ["01-sir", "03-demography", "05-seair", "06-superspreaders"]
SLOW_LINE = {"latency": 150, "downloadThroughput": 1.6e6 / 8, "uploadThroughput": 0.75e6 / 8}
TURN = 8  # moves of one slider, before the next has its turn
LIVE = ".epi-figure:has(input[type=range])"

PAINTED = """() => new Promise(painted => {
  const channel = new MessageChannel();
  channel.port1.onmessage = painted;
  channel.port2.postMessage(0);
})"""

# From the input event, through solving and drawing, to the end of the frame that shows it. The
# move is made at the start of a frame, so that waiting for the screen's next refresh is left out.
MOVES = f"""async (figure, [first, end]) => {{
  figure.scrollIntoView({{ behavior: "instant" }});
  await new Promise(settled => setTimeout(settled, first ? 150 : 600));
  const input = figure.querySelector("input[type=range]"), times = [];
  for (let k = first; k < end; k++) {{
    await new Promise(requestAnimationFrame);
    const start = performance.now();
    input.value = +input.min + (input.max - input.min) * ((k * 37) % 100) / 99;
    input.dispatchEvent(new Event("input"));
    await ({PAINTED})();
    times.push(performance.now() - start);
  }}
  return times;
}}"""

# From the request for the page to the end of a frame in which its first slider has moved a curve.
FIRST_MOVE = f"""window.firstMove = (async () => {{
  let input;
  while (!(input = document.querySelector(".epi-figure input[type=range]"))) {{
    await new Promise(later => setTimeout(later, 20));
  }}
  await new Promise(requestAnimationFrame);
  const stage = input.closest(".epi-figure").querySelector(".epi-stage"), before = stage.innerHTML;
  input.value = +input.value === +input.max ? input.min : input.max;
  input.dispatchEvent(new Event("input"));
  await ({PAINTED})();
  if (stage.innerHTML === before) throw new Error("The first slider does nothing.");
  return performance.now();
}})()"""


def build(folder: Path, released: bool) -> Path:
    """Build the release's book, or the working tree's, in ``folder``."""
    epilib, source = [sys.executable, "-m", "epilib"], folder if released else ROOT
    run = functools.partial(subprocess.run, check=True, capture_output=True)
    if released:
        archive = run(["git", "archive", "--format=zip", RELEASE], cwd=ROOT).stdout
        zipfile.ZipFile(io.BytesIO(archive)).extractall(folder)
    else:
        run([*epilib, "new", folder], cwd=ROOT)
    print(f"Building the {'released' if released else 'current'} book...", flush=True)
    run([*epilib, "book", folder], cwd=source, env=os.environ | {"PYTHONPATH": str(source)})
    return folder / "_build" / "html"


@functools.cache
def packed(path: Path) -> bytes:
    return gzip.compress(path.read_bytes(), 6)


@contextmanager
def served(root: Path) -> Iterator[str]:
    """The address of a server for ``root``."""

    class Gzipping(http.server.BaseHTTPRequestHandler):
        protocol_version = "HTTP/1.1"

        def do_GET(self) -> None:
            path = root / unquote(urlsplit(self.path).path).lstrip("/")
            if not path.is_file():
                return self.send_error(404)
            self.send_response(200)
            self.send_header("Content-Type", mimetypes.guess_type(path)[0] or "font/woff")
            self.send_header("Content-Encoding", "gzip")
            self.send_header("Content-Length", str(len(packed(path))))
            self.end_headers()
            self.wfile.write(packed(path))

        def log_message(self, *arguments: object) -> None:
            pass

    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), Gzipping) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}"
        server.shutdown()


def phone(browser: Browser) -> Page:
    return browser.new_page(viewport={"width": 390, "height": 844}, is_mobile=True, has_touch=True)


def slow_down(page: Page) -> None:
    session = page.context.new_cdp_session(page)
    session.send("Emulation.setCPUThrottlingRate", {"rate": 4})
    session.send("Network.enable")
    session.send("Network.emulateNetworkConditions", SLOW_LINE | {"offline": False})


def load(page: Page, address: str) -> None:
    page.goto(address)
    page.evaluate("window.MathJax?.startup?.promise")
    page.wait_for_load_state("networkidle")


def weight(browser: Browser, root: Path, page_path: Path) -> float:
    """The page and all that it asks for, gzipped, in MB."""
    with phone(browser) as page, served(root) as address:
        asked: set[str] = set()
        page.on("request", lambda request: asked.add(request.url))
        load(page, f"{address}/{page_path.relative_to(root).as_posix()}")
        names = {unquote(urlsplit(url).path)[1:] for url in asked if url.startswith(address)}
    return sum(len(packed(root / name)) for name in names if (root / name).is_file()) / 1e6


@dataclass
class Figure:
    """A figure with sliders, on an open page."""

    element: ElementHandle
    session: CDPSession

    def moved(self, first: int, end: int) -> list[float]:
        self.session.send("Emulation.setCPUThrottlingRate", {"rate": 4})
        times = self.element.evaluate(MOVES, [first, end])
        self.session.send("Emulation.setCPUThrottlingRate", {"rate": 1})
        return times


@contextmanager
def figures_at(browser: Browser, address: str) -> Iterator[list[Figure]]:
    with phone(browser) as page:
        load(page, address)
        session = page.context.new_cdp_session(page)
        yield [Figure(element, session) for element in page.query_selector_all(LIVE)]


def slowest_of_each(groups: list[list[Figure]], moves: int) -> list[tuple[float, int]]:
    """For each group, its slowest figure's median time for a move, in ms, and that figure's place.

    All the figures take turns every few moves, since a shared processor's speed drifts.
    """
    times: list[list[list[float]]] = [[[] for _ in group] for group in groups]
    for first, place in product(range(0, moves, TURN), range(max(map(len, groups)))):
        for group, taken in zip(groups, times, strict=True):
            if place < len(group):
                taken[place] += group[place].moved(first, min(first + TURN, moves))
    return [max((statistics.median(one), k) for k, one in enumerate(taken)) for taken in times]


def compare_frames(browser: Browser, sites: dict[str, str], lessons: list[str], moves: int) -> None:
    """Time four chapters beside the release's, and the rest beside the slowest of those four."""

    def opened(site: str, lesson: str) -> AbstractContextManager[list[Figure]]:
        return figures_at(browser, f"{sites[site]}/chapters/{lesson}.html")

    four, places = {}, {}
    for lesson in tqdm(COMPARED, leave=False):
        with opened("released", lesson) as old, opened("current", lesson) as new:
            (before, _), (now, places[lesson]) = slowest_of_each([old, new], moves)
        four[lesson] = {"released": before, "current": now}
    report("Slider to frame, the slowest figure's median, ms", four)

    slowest = max(four, key=lambda lesson: four[lesson]["current"])
    rest = {}
    for lesson in tqdm([each for each in lessons if each not in COMPARED], leave=False):
        with opened("current", slowest) as known, opened("current", lesson) as new:
            (bar, _), (now, _) = slowest_of_each([[known[places[slowest]]], new], moves)
        rest[lesson] = {slowest: bar, "current": now}
    report("The other chapters, beside the slowest figure of those four, ms", rest, slowest)


def opening(browser: Browser, address: str) -> float:
    """Seconds from an empty cache to the first slider's first frame."""
    with phone(browser) as page:
        slow_down(page)
        page.add_init_script(FIRST_MOVE)
        page.goto(address, wait_until="commit")
        return page.evaluate("window.firstMove") / 1000


def report(title: str, rows: dict[str, dict[str, float]], beside: str = "released") -> None:
    table = pd.DataFrame(rows).T.reindex(columns=[beside, "current"])
    print(f"\n{title}", table.assign(ratio=table.current / table[beside]).round(2), sep="\n")


def compare(browser: Browser, roots: dict[str, Path], only: list[str], moves: int) -> None:
    if "weight" in only:
        heaviest = {}
        for name, root in roots.items():
            pages = tqdm(sorted(root.glob("[!_]*/*.html")), name, leave=False)
            megabytes, path = max((weight(browser, root, path), path) for path in pages)
            heaviest[name] = megabytes
            print(f"The heaviest {name} page is {path.name}.")
        report("Gzipped, with all that it loads, MB", {"heaviest": heaviest})
    with ExitStack() as servers:
        sites = {name: servers.enter_context(served(root)) for name, root in roots.items()}
        lessons = sorted(path.stem for path in roots["current"].glob("_sources/chapters/[0-9]*"))
        if "frames" in only:
            compare_frames(browser, sites, lessons[1:], moves)
        if "opening" in only:
            openings: dict[str, dict[str, float]] = {lesson: {} for lesson in lessons[1:]}
            for lesson in tqdm(openings, leave=False):
                for name in sites if lesson in COMPARED else ["current"]:
                    address = f"{sites[name]}/chapters/{lesson}.html"
                    times = [opening(browser, address) for _ in range(3)]
                    openings[lesson][name] = statistics.median(times)
            report("Opening a chapter until its first slider works, median of three, s", openings)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    for name in ("released", "current"):
        parser.add_argument(f"--{name}", type=Path, metavar="HTML", help="a _build/html to reuse")
    measures = ["weight", "frames", "opening"]
    parser.add_argument("--only", nargs="+", choices=measures, default=measures)
    parser.add_argument("--moves", type=int, default=40, help="for each figure (default: 40)")
    arguments = parser.parse_args()
    program = os.environ.get("EPILIB_BROWSER") or shutil.which("chromium")
    if not program:
        sys.exit("Install Chromium, or name a browser in EPILIB_BROWSER.")
    with tempfile.TemporaryDirectory() as scratch, sync_playwright() as playwright:
        roots = {
            name: getattr(arguments, name) or build(Path(scratch, name), name == "released")
            for name in ("released", "current")
        }
        browser = playwright.chromium.launch(executable_path=program)
        compare(browser, roots, arguments.only, arguments.moves)


if __name__ == "__main__":
    main()
