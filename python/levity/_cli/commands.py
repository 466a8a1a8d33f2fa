"""The commands and their options. Each imports what it needs, so that --help is quick."""

from pathlib import Path
from typing import Annotated

import typer

from levity import __version__

app = typer.Typer(
    help="Find the stiffest part that fits a design space and a material budget.",
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)

Changes = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="KEY=VALUE", help="Change a case key, such as optimize.tau=2."),
]
Threads = Annotated[int | None, typer.Option(help="Default: all cores. It changes no result.")]
Quiet = Annotated[bool, typer.Option("--quiet", help="Print only warnings and errors.")]
RunFolder = Annotated[Path, typer.Argument(metavar="DIR", help="A run's folder.")]


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"levity {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Print the version.")
    ] = False,
) -> None:
    pass


@app.command()
def run(
    case: Annotated[str, typer.Argument(metavar="CASE", help="A case file, or an example's name.")],
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Default: a new folder, NAME-run.")
    ] = None,
    changes: Changes = None,
    threads: Threads = None,
    quiet: Quiet = False,
    overwrite: Annotated[
        bool, typer.Option("--overwrite", help="Replace a run that the folder holds.")
    ] = False,
) -> None:
    """Optimize a case."""
    from levity._cli import running

    raise typer.Exit(running.run(case, out, changes or [], threads, quiet, overwrite))


@app.command()
def resume(
    folder: RunFolder, changes: Changes = None, threads: Threads = None, quiet: Quiet = False
) -> None:
    """Go on from a run's last checkpoint."""
    from levity._cli import running

    raise typer.Exit(running.resume(folder, changes or [], threads, quiet))


@app.command()
def verify(folder: RunFolder, threads: Threads = None, quiet: Quiet = False) -> None:
    """Solve a run's part on its own, and write the results again."""
    from levity._cli import running

    raise typer.Exit(running.verify(folder, threads, quiet))


@app.command()
def examples(
    name: Annotated[str | None, typer.Argument(help="Print this example's case file.")] = None,
) -> None:
    """List the examples, or print one."""
    from levity._case.examples import example_names, example_text
    from levity._cli.terminal import columns

    if name is None:
        print(columns((n, example_text(n).splitlines()[0].lstrip("# ")) for n in example_names()))
    else:
        print(example_text(name), end="")


@app.command()
def inspect(
    file: Annotated[str, typer.Argument(help="A mesh, a CAD file, a case file or an example.")],
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON.")] = False,
    picture: Annotated[
        Path | None, typer.Option(metavar="PNG", help="Draw the regions into this file.")
    ] = None,
    unit: Annotated[str | None, typer.Option(help="For a CAD file. Default: mm.")] = None,
) -> None:
    """Show a file's size and regions, or a case's supports, loads and kept regions."""
    from levity._cli import inspection

    inspection.inspect(file, as_json, picture, unit)
