"""`alzsim app`."""

import click


@click.command()
@click.option(
    "--port",
    type=click.IntRange(0, 65535),
    help="On this machine; 0 is any free one.  [default: 8765, if it is free]",
)
@click.option("--no-browser", is_flag=True, help="Only print the address.")
def app(port: int | None, no_browser: bool) -> None:
    """Open the model in a browser: move a slider, and it answers.

    Only this machine can reach it. Artifacts go in ./artifacts, as they do for alzsim run.
    """
    from vivarium_alzheimers.app.server import serve

    serve(port, opens_browser=not no_browser)
