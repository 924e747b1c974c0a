"""Makes the pictures of the manual, by doing the guide's job in Chromium.

From the project's root: python -m tests.docs.pictures [FOLDER]. It needs Pillow and the extra `test-all`.
"""

import base64
import io
import sys
import tempfile
from pathlib import Path

from tests import browser
from tests.support import ROOT
from tests.web.support import serving
from tests.web.workbench import Workbench

WIDTH, MARGIN, COLOURS = 1180, 8, 255
REASONS = {"cs": "Název originálu se nepodařilo ověřit", "en": "The original title could not be verified"}
_AREA = """
const boxes = arguments[0].map((part) => part.getBoundingClientRect());
const [left, top] = ["left", "top"].map((side) => Math.min(...boxes.map((box) => box[side])));
const [right, bottom] = ["right", "bottom"].map((side) => Math.max(...boxes.map((box) => box[side])));
return [left, top + scrollY, right - left, bottom - top];
"""


def scenes(page, language):
    """Each picture's name, with the elements that it shows."""
    page.load(ROOT / "fixtures" / "export.seq").use("#status button[class=inline]:not(.cautions *)").use(
        "#only-faulty"
    )
    yield "check", [page.one("#input"), page.one("#status")]
    yield "findings", [page.one("#bar"), page.find("header", "uk20240101"), page.one(".card")]
    page.use(".accept_it", "uk20240103").type(REASONS[language])
    yield "accept", [page.find(".row.faulty", "uk20240103"), page.find("header", "uk20240103")]
    page.use(".accepting .primary").use("#fix-all").use(".apply", "uk20240101")
    page.use(".edit", "uk20240104").retype("2042", "2024")
    yield "edit", [page.find(".row.faulty", "uk20240104"), page.find("header", "uk20240104")]
    page.use(".editing .primary").use("#downloads summary")
    yield "download", [page.one("#bar"), page.one("#downloads div")]


def photograph(page, parts, path, margin=MARGIN):
    from PIL import Image

    page.driver.execute_script("scrollTo(0, 0)")
    x, y, width, height = page.driver.execute_script(_AREA, parts)
    clip = {
        "x": x - margin,
        "y": y - margin,
        "width": width + 2 * margin,
        "height": height + 2 * margin,
        "scale": 1,
    }
    shot = page.driver.execute_cdp_cmd("Page.captureScreenshot", {"clip": clip})
    picture = Image.open(io.BytesIO(base64.b64decode(shot["data"]))).convert("RGB")
    picture.quantize(COLOURS, Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE).save(path, optimize=True)


def main(docs):
    (docs / "pictures").mkdir(parents=True, exist_ok=True)
    with serving() as server, browser.start() as chromium, tempfile.TemporaryDirectory() as folder:
        metrics = {"width": WIDTH, "height": 2600, "deviceScaleFactor": 1, "mobile": False}
        chromium.driver.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", metrics)
        for language in REASONS:
            page = Workbench(chromium, f"{server.address}?lang={language}", Path(folder))
            for name, parts in scenes(page, language):
                photograph(page, parts, docs / "pictures" / f"{name}-{language}.png")
        page = Workbench(chromium, server.address, Path(folder)).load(ROOT / "fixtures" / "example.txt")
        photograph(page, [page.one(".banner"), page.one(".card")], docs / "serve.png", margin=0)


if __name__ == "__main__":
    main(Path(sys.argv[1]) if sys.argv[1:] else ROOT / "docs")
