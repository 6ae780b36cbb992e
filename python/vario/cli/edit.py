"""`vario edit`."""

from pathlib import Path
from typing import Annotated

import typer

from vario.cli.options import Threads


def edit(
    config: Annotated[
        Path, typer.Argument(metavar="CONFIG", help="A TOML config, or a table of samples.", show_default=False)
    ],
    no_browser: Annotated[bool, typer.Option("--no-browser", help="Only print the editor's address.")] = False,
    port: Annotated[
        int,
        typer.Option("--port", metavar="N", help="The port on 127.0.0.1; by default a free one.", show_default=False),
    ] = 0,
    threads: Threads = None,
) -> None:
    """Change the model by hand in the browser, and watch the data answer."""
    import threading
    import webbrowser

    from vario.base.errors import collecting_warnings
    from vario.base.runtime import running
    from vario.base.text import printable
    from vario.cli.console import print_warnings, progress
    from vario.editor.server import listening, serve
    from vario.editor.session import Session

    def announce(address: str) -> None:
        print(f"Editing {printable(str(session.file.path))} at {address}\nCtrl-C ends the editor.", flush=True)
        if not no_browser:
            # Some browsers do not return until their window is closed.
            threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()

    with listening(port) as socket:
        with progress(quiet=False) as listener, running(threads, listener), collecting_warnings() as warnings:
            session = Session(config)
        print_warnings(warnings)
        serve(session, socket, threads, announce)
