"""The tablet app and the demo."""

import gc
import webbrowser
from pathlib import Path

import click

from fieldapp.cli.base import cli, data_option

no_browser_option = click.option("--no-browser", is_flag=True, help="Do not open a browser.")
PORT = click.IntRange(0, 65535)


@cli.command()
@click.option("--port", type=PORT, default=8765, show_default=True, help="The port to listen on.")
@no_browser_option
@data_option
def serve(port: int, no_browser: bool, data: Path) -> None:
    """Start the tablet app on 127.0.0.1."""
    _run(data, port, no_browser, demo=False)


@cli.command()
@click.option("--port", type=PORT, default=8766, show_default=True, help="The port to listen on.")
@no_browser_option
@data_option
def demo(port: int, no_browser: bool, data: Path) -> None:
    """Start the app on a simulated plant, kept apart in the data folder's `demo` folder."""
    from fieldapp.demo import prepare_demo

    click.echo("Preparing the simulated plant…", err=True)
    _run(prepare_demo(data), port, no_browser, demo=True)


def _run(folder: Path, port: int, no_browser: bool, *, demo: bool) -> None:
    gc.disable()  # all that the start makes is kept for good, so collecting would only slow it
    from fieldapp.web import create_app
    from fieldapp.web.hosting import listen

    listener = listen(create_app(folder, demo=demo), "127.0.0.1", port)
    gc.freeze()
    gc.enable()
    click.echo(f"Fieldapp is at {listener.url}")
    click.echo(f"Data: {folder}. Stop with Ctrl+C.", err=True)
    if not no_browser:
        webbrowser.open(listener.url)
    listener.run()
