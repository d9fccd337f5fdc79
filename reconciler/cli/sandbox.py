import signal
import threading
from pathlib import Path

import click


@click.command("sandbox")
@click.option(
    "--port",
    type=click.IntRange(0, 65535),
    default=8025,
    metavar="N",
    help="0 picks a free one. Default: 8025.",
)
@click.option(
    "--data",
    type=click.Path(file_okay=False, path_type=Path),
    help="Keep the accounts in this folder. Default: in memory only.",
)
@click.option(
    "--latency",
    type=click.IntRange(0),
    default=0,
    metavar="MS",
    help="Delay each reply by this many milliseconds.",
)
@click.option(
    "--rate-limit",
    type=click.IntRange(1),
    metavar="N",
    help="Allow each account N requests a minute. Default: no limit.",
)
def command(port: int, data: Path | None, latency: int, rate_limit: int | None) -> None:
    """Serve the emulated vendor APIs on loopback, until interrupted.

    The first line printed is the base URL. Any credential opens an empty account of its own,
    except `invalid`, which is refused.
    """
    from reconciler.model.errors import ReconcilerError
    from reconciler.sandbox import Sandbox, SandboxError

    stop = threading.Event()
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: stop.set())
    try:
        with Sandbox(port=port, data=data, latency_ms=latency, rate_limit=rate_limit) as sandbox:
            click.echo(sandbox.url)
            click.echo("Use it as connection.base_url. Ctrl-C stops it.", err=True)
            # Windows delivers Ctrl-C only between waits.
            while not stop.wait(0.5):
                pass
    except SandboxError as failure:
        raise ReconcilerError(str(failure)) from None
