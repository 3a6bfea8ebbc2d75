"""`fibcode replay`."""

import sys
from pathlib import Path
from typing import Annotated

from typer import Argument, Exit, Option

from fibcode.errors import InputError


def command(
    path: Annotated[Path, Argument(help="A results folder, or a file in its points/.")],
    size: Annotated[int | None, Option("--size", "-L", help="The point's L.")] = None,
    p: Annotated[float | None, Option("--p", "-p", help="The point's error rate.")] = None,
    noise: Annotated[str | None, Option(help="The point's noise model.")] = None,
    code: Annotated[str | None, Option(help="The point's code.")] = None,
    decoder: Annotated[str | None, Option(help="The point's decoder.")] = None,
    failure: Annotated[int, Option(min=1, help="Which of the point's failures.")] = 1,
    out: Annotated[
        Path | None,
        Option(
            "--out",
            "-o",
            help="The picture, .png or .pdf. The arrays go beside it, as .npz.",
            show_default="named after the shot, here",
        ),
    ] = None,
    import_code: Annotated[
        bool, Option("--import-code", help="Import, and so run, the modules that the point names.")
    ] = False,
) -> None:
    """Show a failing shot: its error, and the syndrome and correction after each iteration.

    Examples:

    \b
      fibcode replay results/paper -L 16 -p 0.12 --noise spanning
      fibcode replay results/paper -L 32 -p 0.25 --failure 7 --out shot.pdf
    """
    if out and out.suffix not in (".png", ".pdf"):
        raise InputError(f"--out must end in .png or .pdf, not {out.name!r}")
    if out and not out.parent.is_dir():
        raise InputError(f"there is no folder {out.parent}")
    from fibcode.audit.folder import Fault, Folder
    from fibcode.audit.render import printable
    from fibcode.audit.shot import failing_shot, find_point
    from fibcode.figures.shot import draw_shot

    if Folder.around(out or Path()):
        raise InputError(
            "a file with no record would fail this folder's audit; use --out elsewhere"
        )
    given = {"L": size, "p": p, "noise": noise, "code": code, "decoder": decoder}
    wanted = {key: value for key, value in given.items() if value is not None}
    try:
        shot = failing_shot(find_point(path, wanted, import_code), failure)
    except Fault as finding:
        print(printable(f"fibcode: {finding}"), file=sys.stderr)
        raise Exit(1) from None
    out = out or Path(f"{shot.point.label}-failure{failure}.png")
    frames = shot.iterations, shot.corrections, shot.syndromes
    draw_shot(out, shot.title, shot.code, shot.error, *frames)
    shot.save(out.with_suffix(".npz"))
    print(shot.title, shot.table(), f"Wrote {out} and {out.with_suffix('.npz')}", sep="\n\n")
