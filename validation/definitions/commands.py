"""The commands serve and show. Each imports what it needs when it is called."""

import click

from refimpl_validation.report.printing import say


@click.command()
@click.option("--plain", is_flag=True, help="Answer with refimpl.plain. Check it with --quick.")
def serve(plain: bool) -> None:
    """Be the reference, in JSON Lines on standard input and output."""
    from refimpl_validation.oracle import server

    server.serve(plain=plain)


@click.command()
@click.argument("operation")
def show(operation: str) -> None:
    """Print an operation's definition, and the source of refimpl.plain for it.

    \b
    Example:
      refimpl-validate show backfit.fit
    """
    from refimpl_validation.oracle.candidate import known_operations
    from refimpl_validation.oracle.page import operation_text

    say(operation_text(known_operations([operation])[0]))
