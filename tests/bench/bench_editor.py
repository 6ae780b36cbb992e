"""The editor in Chromium: milliseconds from an input to the painted answer, as the page's own clock tells them."""

import math
import statistics
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path

import numpy as np
from harness import verdict

from editor.driving import CHROMIUM, NO_CHROMIUM, Hand, chromium, editor_process

CONFIGS = Path(__file__).resolve().parents[2] / "configs"

# An answer is painted once the page is no longer busy and the next frame is out. `all` also waits for the fans and the
# cross-validation, which follow in the background.
STOPWATCH = """(waitForAll) => {
  const isBusy = () => "busy" in document.body.dataset || (waitForAll && document.querySelector("[aria-busy]"));
  window.lap = new Promise((resolve, reject) => {
    setTimeout(() => reject(new Error("no answer within a minute")), 60_000);
    let [input, started] = [0, false];
    const kinds = ["pointermove", "pointerup", "keydown"];
    const note = (event) => { if (!started) input = event.timeStamp; };
    for (const kind of kinds) addEventListener(kind, note, true);
    new MutationObserver((_, observer) => {
      if (isBusy()) return void (started = true);
      if (!started) return;
      observer.disconnect();
      for (const kind of kinds) removeEventListener(kind, note, true);
      requestAnimationFrame(() => setTimeout(() => resolve(performance.now() - input)));
    }).observe(document.body, { subtree: true, attributeFilter: ["data-busy", "aria-busy"] });
  });
}"""


def lap(hand, act, wait_for_all=False):
    hand.page.evaluate(STOPWATCH, wait_for_all)
    act()
    return hand.page.evaluate("window.lap")


def dragging(hand, places, shown, wait_for_all=False):
    """The median of one drag. Each move comes as soon as the last is drawn, with the background still at work."""
    mouse, laps, values = hand.page.mouse, [], set()
    mouse.move(*places[0])
    mouse.down()
    hand.settle()
    for place in places[1:]:
        laps.append(lap(hand, lambda place=place: mouse.move(*place), wait_for_all))
        values.add(hand.page.locator(shown).evaluate("control => control.value ?? control.ariaValueNow"))
    mouse.up()
    hand.settle()
    assert len(values) == len(laps), f"a move left {shown} as it was"
    return statistics.median(laps)


def handle(hand, **options):
    x, y = hand.centre("#handle-major-1 circle")
    return dragging(hand, [(x + 4 * step, y) for step in range(16)], "#handle-major-1", **options)


def lag(hand, **options):
    x, y = hand.centre("#lag-slider")
    return dragging(hand, [(x - 24 + 4 * step, y) for step in range(12)], "#lag", **options)


def axis(hand, **options):
    (x, y), start = hand.centre("#fan-strike"), hand.number("turn-strike")
    turns = np.radians(start + 4 * np.arange(16))
    return dragging(hand, [(x + 60 * math.sin(a), y - 60 * math.cos(a)) for a in turns], "#turn-strike", **options)


def refit(hand, repeats=5):
    """With the nugget locked at a new value each time."""
    laps, sill = [], hand.number("sill")
    hand.click("#lock-nugget")
    for share in np.linspace(0.02, 0.1, repeats):
        hand.type("nugget", f"{share * sill:.3g}")
        before = hand.number("contribution-1"), hand.number("major-1")
        hand.page.focus("#refit")
        laps.append(lap(hand, lambda: hand.page.keyboard.press("Enter")))
        hand.settle()
        assert (hand.number("contribution-1"), hand.number("major-1")) != before
    return statistics.median(laps)


@contextmanager
def editing(browser, title, source, folder):
    start = time.perf_counter()
    with editor_process(source, cwd=folder) as server:
        hand = Hand(browser, server.address)
        method = hand.page.input_value("#method").replace("_", " ")
        print(f"{title}, by {method}: the whole page after {time.perf_counter() - start:.1f} s")
        yield hand
        assert hand.errors == []
        hand.context.close()


def a_million_samples(folder):
    """10,000 vertical holes of 100 samples through level layers."""
    rng = np.random.default_rng(1)
    hole = np.repeat(np.arange(10_000), 100)
    coords = np.column_stack([rng.uniform(0, 5000, (10_000, 2))[hole], np.tile(-2.0 * np.arange(100), 10_000)])
    grade = rng.normal(0, 0.4, len(hole))
    for wave, phase in zip(rng.normal(size=(40, 3)) / [300, 150, 12], rng.uniform(0, 2 * np.pi, 40), strict=True):
        grade += np.cos(coords @ wave + phase) / 20**0.5
    table = np.column_stack([hole, coords, grade])
    np.savetxt(folder / "million.csv", table, "%d,%.1f,%.1f,%.0f,%.3f", header="hole,x,y,z,grade", comments="")
    return folder / "million.csv"


def main():
    if CHROMIUM is None:
        print(NO_CHROMIUM)
        return
    with chromium() as browser, tempfile.TemporaryDirectory() as folder:
        for source in (CONFIGS / "oilsands.toml", CONFIGS / "oilsands_directions.toml"):
            with editing(browser, source.name, source, folder) as hand:
                for move, most in ((handle, 50), (lag, 150), (axis, 150), (refit, 1000)):
                    verdict(f"  {source.name}, {move.__name__}", move(hand), most=most, unit=" ms")
                hand.type("azimuth_tolerance", 25)  # so that nothing below is in a cache
                slowest = [f"{move.__name__} {move(hand, wait_for_all=True):.0f} ms" for move in (handle, lag, axis)]
                print(f"  with the fans and the cross-validation: {', '.join(slowest)}")
        with editing(browser, "A million samples", a_million_samples(Path(folder)), folder) as hand:
            assert hand.page.is_visible("#subsample") and "of 1,000,000 samples" in hand.text("#subsample")
            print(f"  the page says: {hand.text('#subsample')}")
            for move, most in ((handle, 100), (lag, 500), (axis, 500), (refit, 5000)):
                verdict(f"  a million samples, {move.__name__}", move(hand), most=most, unit=" ms")
