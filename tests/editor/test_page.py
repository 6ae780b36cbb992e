"""The editor in a real browser."""

import json
import math
import re
import signal
import tomllib

import numpy as np
import pytest

import vario
from editor.surveys import TWO_STRUCTURES, holes_config, map_config
from support import vario_command, write_table


def exported(hand, target):
    hand.click("#export")
    hand.choose("target", value=target)
    return hand.page.input_value("#export-text")


def asks_before_leaving(hand):
    event = "const event = new Event('beforeunload', {cancelable: true})"
    return hand.page.evaluate(f"() => {{ {event}; dispatchEvent(event); return event.defaultPrevented; }}")


def test_a_model_made_by_hand_is_the_one_that_vario_fit_gives(visit, tmp_path):
    config = holes_config(tmp_path, "\n[model]\nstructures = 1  # enough for us\n")
    hand = visit(config)
    assert hand.page.locator("#variograms h2").all_text_contents() == ["Major", "Minor", "Vertical", "Down the holes"]
    assert hand.page.input_value("#method") == "likelihood" and hand.page.is_visible("#about-method")
    assert hand.text("#misfit") == hand.text("#automatic-misfit") and hand.text("#rmse") == hand.text("#automatic-rmse")
    assert not asks_before_leaving(hand)

    first, minor, (x, y) = hand.number("major-1"), hand.number("minor-1"), hand.centre("#handle-major-1 circle")
    hand.drag_handle("major", 1, right=-80)
    dragged = hand.number("major-1")
    assert dragged < 0.8 * first and hand.number("minor-1") == minor
    assert hand.centre("#handle-major-1 circle")[1] == pytest.approx(y, abs=1)
    assert hand.text("#misfit") != hand.text("#automatic-misfit") and hand.text("#rmse") != hand.text("#automatic-rmse")

    points, (x, y), strike = hand.points("major"), hand.centre("#fan-strike"), hand.number("turn-strike")
    on_the_rim = [(x + 60 * math.sin(a), y - 60 * math.cos(a)) for a in np.radians([strike, strike + 30])]
    hand.drag(*on_the_rim)
    assert hand.number("turn-strike") == pytest.approx((strike + 30) % 360, abs=1.5)
    assert hand.points("major") != points

    points, lag, (x, y) = hand.points("minor"), hand.number("lag"), hand.centre("#lag-slider")
    hand.drag((x, y), (x + 10, y))
    assert hand.number("lag") > lag and hand.points("minor") != points

    picture, (x, y) = hand.picture("#scene canvas"), hand.centre("#view")
    hand.drag((x, y), (x + 60, y))
    assert hand.picture("#scene canvas") != picture

    hand.click("#lock-major-1")
    hand.type("nugget", 0.5)
    hand.click("#refit")
    refitted = {name: hand.number(name) for name in ("nugget", "contribution-1", "major-1", "azimuth", "dip")}
    assert refitted["major-1"] == dragged and refitted["nugget"] != 0.5

    hand.click("#add")
    assert hand.page.locator("#handle-major-2").count() == 1
    hand.click("#undo")
    hand.click("#undo")
    assert hand.number("nugget") == 0.5 and hand.page.locator("#handle-major-2").count() == 0
    hand.click("#redo")
    assert {name: hand.number(name) for name in refitted} == refitted

    assert asks_before_leaving(hand)
    hand.click("#save")
    assert hand.text("#saved") == "Saved" and not asks_before_leaving(hand)
    assert "# enough for us" in config.read_text() and (tmp_path / "survey_results" / "report.html").is_file()
    vario_command("fit", config, "--out", tmp_path / "again", "--no-plots")
    model = vario.load_model(tmp_path / "again" / "model.json")
    (structure,) = model.structures
    again = [model.nugget.item(), structure.contribution.item(), structure.ranges[0], *structure.angles[:2]]
    assert again == pytest.approx(list(refitted.values()), rel=1e-3)
    assert exported(hand, "csv") == vario.export_model(model, to="csv")

    hand.click("#copy")
    assert hand.page.evaluate("navigator.clipboard.readText()") == vario.export_model(model, to="csv")
    with hand.page.expect_download() as download:
        hand.click("#download")
    assert download.value.path().read_text() == vario.export_model(model, to="csv")

    hand.page.reload()
    hand.page.wait_for_selector("body[data-phase=ready]")
    assert {name: hand.number(name) for name in refitted} == refitted
    assert hand.page.get_attribute("#lock-major-1", "aria-pressed") == "true"


def test_an_lmc_stops_at_its_limit_and_says_why(visit, tmp_path):
    hand = visit(map_config(tmp_path, 'variables = ["a", "b"]', "[model]\nstructures = 1\n"))
    a = hand.number("contribution-1")
    hand.click("#entry-2-2")
    b = hand.number("contribution-1")
    hand.click("#entry-1-2")
    assert hand.number("contribution-1") < 0.9 * math.sqrt(a * b)
    hand.drag_handle("major", 1, up=300)
    assert hand.number("contribution-1") == pytest.approx(math.sqrt(a * b), rel=2e-3)
    assert "not positive semi-definite" in hand.text("#notice")
    hand.type("contribution-1", -99)
    assert hand.number("contribution-1") == pytest.approx(-math.sqrt(a * b), rel=2e-3)
    assert "not positive semi-definite" in hand.text("#structure-1 .message")
    assert "cokb3d" not in exported(hand, "kt3d") and "one variable" in hand.text("#export-warnings")


def test_names_stay_text_and_a_culprit_can_be_left_out(visit, tmp_path):
    name = "<script>alert(1)</script><img src=x>"
    config = map_config(
        tmp_path, f'variables = ["{name}", "b"]\nseparate = true\ngroup_by = "rock"', name=name, blunder=True
    )
    hand = visit(config)
    hand.page.on("dialog", lambda dialog: hand.errors.append(dialog.message))
    hand.choose("group", label="waste")
    assert hand.page.locator("#variables option").all_text_contents() == [name, "b"]
    assert hand.page.title() == f"{name} – vario"  # noqa: RUF001

    def highest():
        return max((float(re.search(r": (\S+) at", point)[1]), at) for at, point in enumerate(hand.points("major")))

    value, at = highest()
    hand.click(f"#plot-major .point >> nth={at}")
    assert "Line 42" in hand.text("#culprits tbody tr")
    hand.click("#leave-out-1")
    assert highest()[0] < value / 3 and "Line 42" not in hand.text("#culprits tbody")
    assert name in exported(hand, "csv")
    hand.press("Escape")
    assert hand.page.locator("script").count() == 1 and hand.page.locator("img").count() == 1

    # Someone else changes the config meanwhile.
    config.write_text(theirs := f"{config.read_text()}# theirs\n")
    hand.click("#save")
    assert "has changed on disk" in hand.text("#alert") and config.read_text() == theirs
    with hand.page.expect_download() as download:
        hand.click("text=Download my version")
    assert tomllib.loads(download.value.path().read_text())["data"]["exclude"] == [42]


def test_each_threshold_of_each_domain_keeps_its_own_work(visit, tmp_path):
    more = "[model]\nstructures = 1\n[indicator]\nthresholds = [0.8, 1.2]\n"
    config = map_config(tmp_path, 'variables = ["c"]\ngroup_by = "rock"', more)
    with (tmp_path / "samples.csv").open("a") as samples:
        samples.write("1,1,vein,0,0,0.5\n2,9,vein,0,0,2.5\n")
    hand = visit(config)
    hand.choose("indicator", label="c <= 1.2")
    hand.type("nugget", 0.125)
    hand.choose("group", label="vein")
    assert "2 samples" in hand.text("#opening") and not hand.page.is_visible("#nugget")
    hand.choose("group", label="waste")
    assert hand.number("nugget") != 0.125
    hand.type("nugget", 0.0625)
    hand.click("#undo")
    hand.click("#undo")
    assert hand.page.locator("#selectors option:checked").all_text_contents() == ["ore", "c <= 1.2"]
    hand.click("#redo")
    assert hand.number("nugget") == 0.125


def test_by_keyboard_alone(visit, tmp_path):
    config = map_config(tmp_path, more=TWO_STRUCTURES)
    hand = visit(config)
    assert hand.page.locator("#variograms .card").count() == 2 and hand.page.locator("#fans .card").count() == 1
    assert hand.page.locator("#vertical-1, #dip, #dip_tolerance").count() == 0

    def tab_to(selector):
        for _ in range(80):
            if hand.page.evaluate("selector => document.activeElement.matches(selector)", selector):
                return
            hand.page.keyboard.press("Tab")
        pytest.fail(f"Tab never reaches {selector}")

    tab_to("#nugget")
    hand.page.keyboard.type("much")
    hand.press("Enter")
    assert "“much” is not a number" in hand.text(".block:has(#nugget) .message")
    hand.page.keyboard.press("Control+a")
    hand.page.keyboard.type("0,125")
    hand.press("Tab", "Space")
    assert hand.number("nugget") == 0.125 and hand.text(".block:has(#nugget) .message") == ""
    tab_to("#refit")
    hand.press("Enter")
    assert hand.number("nugget") == 0.125

    tab_to("#plot-major .points")
    hand.press("ArrowRight", "ArrowRight", "Enter")
    assert hand.text("#culprits h2").startswith("Major, lag") and hand.page.locator("#culprits tbody tr").count() == 6
    hand.press("Escape")
    tab_to("#handle-major-1")
    before = hand.number("major-1")
    hand.press("Shift+ArrowRight", "ArrowRight")
    assert hand.number("major-1") == pytest.approx(before * 1.02**6, rel=0.01)
    tab_to("#lags-slider")
    hand.press("ArrowLeft", "ArrowLeft", "ArrowLeft", "Control+z")
    assert hand.number("lags") == 8
    tab_to("#needle-azimuth")
    before = hand.number("azimuth")
    hand.press("Shift+ArrowRight", "Control+s")
    (saved,) = tomllib.loads(config.read_text())["edited"]
    assert (saved["nugget"], saved["locked"], saved["direction"][0]["lags"]) == (0.125, ["nugget"], 8)
    assert saved["structure"][0]["angles"][0] == round(before + 5)


def test_a_lost_server_leaves_the_model_to_download(visit, tmp_path):
    along = np.arange(200.0)
    write_table(tmp_path / "line.csv", {"x": along, "grade": np.sin(along / 7) + np.cos(along * 1.7) / 2})
    hand = visit("line.csv", cwd=tmp_path)
    assert hand.page.locator("#variograms h2").all_text_contents() == ["Along the line"]
    assert hand.page.locator("#fans .card, #azimuth, #minor-1").count() == 0
    hand.type("nugget", 0.25)
    assert hand.errors == []

    hand.server.process.send_signal(signal.SIGINT)
    assert hand.server.process.wait(60) == 130
    hand.type("nugget", 0.75)
    assert "The editor has stopped" in hand.text("#alert") and hand.number("nugget") == 0.25
    with hand.page.expect_download() as download:
        hand.click("text=Download this model")
    assert json.loads(download.value.path().read_text())["nugget"] == [[0.25]]
    assert sorted(path.name for path in tmp_path.iterdir()) == ["line.csv"]
    # The browser itself reports each refused connection.
    hand.page.close()
    hand.errors[:] = [error for error in hand.errors if "ERR_CONNECTION" not in error]
