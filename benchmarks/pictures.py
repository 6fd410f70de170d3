"""python -m benchmarks.pictures: retakes the README's picture and its animation of Play."""

import io
import tempfile
from pathlib import Path

import numpy as np
from PIL import Image

from benchmarks.browser import laptop_browser
from evrp import solve
from tests.browser.harness import App, Server
from tests.browser.maps import Map
from tests.builders import sample

DOCS = Path(__file__).parent.parent / "docs"
FRAMES, FRAME_MS, LAST_FRAME_MS = 70, 110, 1500
MOST_BYTES = 1_500_000
_SEEK = """(share) => {
  const {control} = evrpMap.addOns.find((each) => each instanceof MapPlayer);
  const {start, end} = control.timeline.playback;
  control.seek(start + share * (end - start));
}"""


def main() -> None:
    scenario = sample("turkiye-earthquake")
    plan = solve(scenario)
    with tempfile.TemporaryDirectory() as folder, laptop_browser() as context:
        server = Server(Path(folder))
        try:
            app = App(context, server)
            app.open(scenario, "Plan", plan)
            chart = Map(app.page)
            chart.wait_for("Routes")
            app.page.wait_for_load_state("networkidle")  # the base map comes after the routes
            app.page.screenshot(path=DOCS / "screenshot.png")
            frames = _record(chart)
        finally:
            server.kill()
    _save_animation(frames, DOCS / "play.gif")


def _record(chart: Map) -> list[Image.Image]:
    chart.inside.get_by_text("Legend", exact=True).click()
    chart.page.mouse.move(0, 0)
    chart.evaluate(_SEEK, 0)
    chart.page.wait_for_timeout(1000)  # the map makes room for the bar
    box, frames = chart.element.bounding_box(), []
    for share in np.linspace(0, 1, FRAMES).tolist():
        chart.evaluate(_SEEK, share)
        frames.append(Image.open(io.BytesIO(chart.page.screenshot(clip=box))).convert("RGB"))
    return frames


def _save_animation(frames: list[Image.Image], path: Path) -> None:
    """With one palette and no dithering, each frame stores only the pixels that changed."""
    palette = frames[len(frames) // 4].quantize(255, Image.Quantize.MAXCOVERAGE, kmeans=3)
    first, *others = (frame.quantize(palette=palette, dither=Image.Dither.NONE) for frame in frames)
    durations = [FRAME_MS] * len(others) + [LAST_FRAME_MS]
    first.save(path, save_all=True, append_images=others, duration=durations, loop=0, optimize=True)
    if (size := path.stat().st_size) > MOST_BYTES:
        raise SystemExit(f"{path} has {size:,} bytes, over {MOST_BYTES:,}. Record fewer frames.")


if __name__ == "__main__":
    main()
