"""Takes the picture of the editor, with one range changed: `python tests/docs/editor_picture.py`."""

import io
import sys
from pathlib import Path

from PIL import Image

ROOT = Path(__file__).resolve().parents[2]
sys.path.insert(0, str(ROOT / "tests"))

if __name__ == "__main__":
    from editor.driving import Hand, chromium, editor_process

    with chromium() as browser, editor_process(ROOT / "configs" / "oilsands_directions.toml") as server:
        hand = Hand(browser, server.address, {"width": 1440, "height": 800})
        hand.type("major-2", 7500)
        hand.page.locator("#major-2").blur()
        hand.page.hover("#handle-vertical-2 circle")
        picture = Image.open(io.BytesIO(hand.page.screenshot())).convert("RGB")
        assert hand.errors == []
    picture.save(ROOT / "docs" / "images" / "editor.png", optimize=True)
