"""`fibcode report`."""

from typing import Annotated

from typer import Argument, Context, Exit

from fibcode.cli.commands import run

SETTINGS = run.SETTINGS


def command(
    context: Context,
    study: Annotated[str, Argument(help="quick, paper, quantum, or the path of a study.")],
) -> None:
    """Finish a study, and write Snakemake's HTML report into its results folder.

    Snakemake's flags follow the study. Examples:

    \b
      fibcode report quick
      fibcode report mine.yaml --cores 4
    """
    if context.args in (["--help"], ["-h"]):
        print(context.get_help())
        return
    from fibcode.execution.launch import launch, prepare
    from fibcode.execution.ownership import is_our_report, refuse
    from fibcode.execution.report import stylesheet

    page = prepare(study, context.args)[2].absolute() / "report.html"
    refuse([] if is_our_report(page) else [page])
    flags = f"--report={page}", f"--report-stylesheet={stylesheet()}", "--report-after-run"
    if not launch(study, ["report_pages", *context.args, *flags]):
        raise Exit(1)
    print(f"The report is {page}")
