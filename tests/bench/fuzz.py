"""Feeds damaged files to the parsers, under a memory cap: `python tests/bench/fuzz.py [SECONDS [PARSER...]]`.

Each must give a result or an `InputError`, soon. A file that gives anything else is kept in the current folder.
"""

import io
import os
import random
import re
import resource
import signal
import sys
import tempfile
import time
import traceback
import warnings
import zipfile
from pathlib import Path

import numpy as np

import vario
from vario.commands.init import starter_for

MEMORY, PATIENCE = 3 << 30, 10
TESTS = Path(__file__).resolve().parents[1]
PIECES = [
    *(bytes([byte]) for byte in b"\n\n\r,,;\t |\"'#/<>*-+.eD0\x1a\xff()"),
    *b"NA nan inf 1e308 -1e308 1e-320 1e21 -999 0 1 999999999 999999999* 2*".split(),
    *b"ND<1 Total sep= Line POINT x y depth".split(),
    *(
        text.encode()
        for text in ("\ufeff", "°", "\N{SUPERSCRIPT TWO}", "\N{ARABIC-INDIC DIGIT ONE}", "9" * 400, " " * 3000)
    ),
]


def rows(pattern, count=36):
    rng = np.random.default_rng(1)
    cells = [
        (n // 6, n % 6, n % 6 + 1, n // 6 * 37 % 50, n // 6 * 11 % 30, *rng.uniform(1, 60, 3)) for n in range(count)
    ]
    return "".join(pattern.format(*own) + "\n" for own in cells)


def sheet(text):
    def cell(value):
        kind = f'"float" office:value="{value}"' if value[0].isdigit() else '"string" table:number-rows-spanned="1"'
        kind += ' calcext:value-type="error" table:number-columns-repeated="1"' * value.endswith("7")
        return f"<table:table-cell office:value-type={kind}><text:p>{value}</text:p></table:table-cell>"

    lines = (f"<table:table-row>{''.join(map(cell, line.split(',')))}</table:table-row>" for line in text.split())
    return f'<office:body><table:table table:name="S">{"".join(lines)}</table:table></office:body>'


def as_workbook(content):
    with zipfile.ZipFile(file := io.BytesIO(), "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest:manifest/>")
        archive.writestr("content.xml", content)
    return file.getvalue()


def read_samples(path):
    starter_for([path], None, {"below_detection": "half"} if path.stat().st_size % 2 else None)


def read_workbook(path):
    path.write_bytes(as_workbook(path.read_bytes()))
    read_samples(path)


def read_stored(path):
    (vario.load_curves if path.read_bytes().count(b"\n") > 12 and b"{" not in path.read_bytes() else vario.load_model)(
        path
    )


def stored_files():
    release = TESTS / "releases" / "0.1.0"
    model = vario.Model(nugget=0.2, structures=[vario.Structure("spherical", contribution=0.8, ranges=(90, 50, 9))])
    texts = [(release / name).read_text()[:2500] for name in ("experimental.csv", "model.json")]
    return [*texts, *(vario.export_model(model, to=to) for to in ("gslib", "sgems", "datamine", "evo"))]


PARSERS = {
    "delimited": (
        read_samples,
        [
            "Title\nhole,x,y,from,to,Cu,note\n" + rows('H{0},{3},{4},{1},{2},{5:.2f},"a, b"'),
            "x;y;depth;Cu\nm;m;m;%\n" + rows("{3};{4};{1};{5:.2f}").replace(".", ","),
            '"lon" "lat" "v"\n' + rows('"{0}{1}" {5:.4f} {6:.4f} <{7:.1f}'),
            "WKT\tlat\tv\n" + rows("POINT ({5:.1f} {6:.1f})\t{3}°{4}'N\t{7:.1f}"),
            rows("{5:.1f} {6:.1f} {7:.1f}"),
            rows("{5:.1f} {6:.1f} {7:.1f} {6:.0f} {5:.0f} {7:.0f}", 8),
        ],
    ),
    "geoeas": (
        read_samples,
        [
            "Survey\n3\nx m\ny m\nCu\n" + rows("{5:.1f} {6:.3E} {7:.2f}"),
            "Survey\n4\nx\ny\nCu\nAu\n" + rows("{5:.1f}, {6:.1f},\n2*{7:.2f} /"),
            "Grid 6x6\n1 6 6 1 0.5 0.5 0.5 2 2 2\nphi\n" + rows("{5:.2f}"),
        ],
    ),
    "sheets": (read_workbook, [sheet("pit,x,y,Cu\n" + rows("P{0},{5:.1f},{6:.1f},{7:.1f}", 10))]),
    "stored": (read_stored, stored_files()),
    "parameters": (vario.convert, [path.read_text() for path in sorted(TESTS.glob("legacy/parameters/*.par"))]),
}


def damaged(content, rng):
    for _ in range(rng.choice([1, 1, 2, 3, 8])):
        at = rng.randrange(min(len(content), rng.choice([60, 1 << 20])) + 1)
        end = at + rng.choice([0, 0, 1, 2, 9, 80, 1 << 20] if rng.random() < 0.5 else [0])
        words = list(re.finditer(rb"[\w.+-]+", content))
        if words and rng.random() < 0.4:
            at, end = rng.choice(words[: rng.choice([20, 1 << 20])]).span()
        if words and rng.random() < 0.05:  # a fault in every row
            content = content.replace(rng.choice(words)[0][:2], rng.choice(PIECES)[:20])
        else:
            content = content[:at] + rng.choice([b"", content[at:end] * 3, *PIECES]) + content[end:]
    return content


def fuzz(name, seconds):
    """The number of different failures."""
    (read, texts), rng, failures, runs = PARSERS[name], random.Random(os.environ.get("SEED", "1")), set(), 0
    with tempfile.TemporaryDirectory() as folder:
        path, end = Path(folder, "input"), time.process_time() + seconds
        while time.process_time() < end:
            path.write_bytes(content := damaged(rng.choice(texts).encode(), rng))
            runs += 1
            signal.setitimer(signal.ITIMER_PROF, PATIENCE)
            try:
                read(path)
            except vario.InputError:
                pass
            except Exception as error:
                place = [frame for frame in traceback.extract_tb(error.__traceback__) if "vario" in frame.filename][-1]
                if (failure := f"{Path(place.filename).name}:{place.lineno}: {type(error).__name__}") not in failures:
                    failures.add(failure)
                    Path(f"fuzz_{name}_{len(failures)}").write_bytes(content)
                    print(f"  fuzz_{name}_{len(failures)}: {failure}: {error!s:.100}", flush=True)
            signal.setitimer(signal.ITIMER_PROF, 0)
    print(f"{name}: {runs:,} files in {seconds:g} s of CPU, {len(failures)} failures", flush=True)
    return len(failures)


def give_up(*_):
    raise RuntimeError(f"no answer within {PATIENCE} s")


if __name__ == "__main__":
    resource.setrlimit(resource.RLIMIT_AS, (MEMORY, MEMORY))
    signal.signal(signal.SIGPROF, give_up)
    warnings.simplefilter("ignore")
    warnings.simplefilter("error", RuntimeWarning)  # NumPy's would reach the terminal
    sys.exit(sum(fuzz(name, float(sys.argv[1]) if sys.argv[1:] else 180) for name in sys.argv[2:] or PARSERS) > 0)
