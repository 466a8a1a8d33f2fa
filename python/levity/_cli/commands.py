"""The commands and their options. Each imports what it needs, so that --help is quick."""

from pathlib import Path
from typing import Annotated

import typer

from levity import __version__

app = typer.Typer(
    help="Find the lightest part that meets your limits, or the stiffest that a budget allows.",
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
CaseName = Annotated[
    str, typer.Argument(metavar="CASE", help="A case file, a solver deck, or an example's name.")
]
Overwrite = Annotated[bool, typer.Option("--overwrite", help="Replace the folder's results.")]
Unit = Annotated[str | None, typer.Option(help="For a CAD file. Default: mm.")]
Scheduler = Annotated[
    str | None,
    typer.Option(metavar="ADDRESS", help="A Dask scheduler, whose workers share the work."),
]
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
    case: CaseName,
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Default: a new folder, NAME-run.")
    ] = None,
    changes: Changes = None,
    threads: Threads = None,
    quiet: Quiet = False,
    overwrite: Overwrite = False,
    scheduler: Scheduler = None,
) -> None:
    """Optimize a case."""
    from levity._cli import running

    raise typer.Exit(running.run(case, out, changes or [], threads, quiet, overwrite, scheduler))


@app.command()
def study(
    case: CaseName,
    vary: Annotated[
        list[str],
        typer.Option(
            metavar="KEY=[VALUES]",
            help="A key and its values, such as optimize.volume_fraction=[0.2,0.3]. Repeat it.",
        ),
    ],
    out: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="Default: NAME-study, or the one that holds this study."),
    ] = None,
    changes: Changes = None,
    scheduler: Scheduler = None,
    threads: Threads = None,
    quiet: Quiet = False,
    overwrite: Overwrite = False,
) -> None:
    """Optimize every combination of some keys' values, and compare the parts on one page."""
    from levity._cli import studying

    options = scheduler, threads, quiet, overwrite
    raise typer.Exit(studying.study(case, vary, out, changes or [], *options))


@app.command()
def studio(
    file: Annotated[
        Path | None, typer.Argument(help="A CAD file, a mesh, a solver deck or a case file.")
    ] = None,
    port: Annotated[int, typer.Option(min=0, max=65535, help="0 takes any that is free.")] = 0,
    no_browser: Annotated[bool, typer.Option("--no-browser", help="Only print the link.")] = False,
) -> None:
    """Set up a case by pointing, run it and see the part, in your browser."""
    from levity._studio.launch import launch

    launch(file, port, opens_browser=not no_browser)


@app.command()
def analyze(
    case: CaseName,
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Default: a new folder, NAME-analysis.")
    ] = None,
    changes: Changes = None,
    threads: Threads = None,
    quiet: Quiet = False,
    overwrite: Overwrite = False,
) -> None:
    """Solve the untouched domain, to check a set-up or a finished part."""
    from levity._cli import running

    running.analyze(case, out, changes or [], threads, quiet, overwrite)


@app.command()
def init(
    file: Annotated[Path, typer.Argument(help="A mesh, a CAD file or a solver deck.")],
    unit: Unit = None,
) -> None:
    """Print a commented case to start from."""
    from levity._cli.starter import starting_case

    # A case file is UTF-8, whatever the terminal's encoding.
    typer.echo(starting_case(file, unit).encode(errors="replace"), nl=False)


@app.command()
def resume(
    folder: RunFolder,
    changes: Changes = None,
    threads: Threads = None,
    quiet: Quiet = False,
    scheduler: Scheduler = None,
) -> None:
    """Go on from a run's last checkpoint."""
    from levity._cli import running

    raise typer.Exit(running.resume(folder, changes or [], threads, quiet, scheduler))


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
    unit: Unit = None,
) -> None:
    """Show a file's size and regions, or a case's supports, loads and kept regions."""
    from levity._cli import inspection

    inspection.inspect(file, as_json, picture, unit)
