import argparse
import difflib
import json
import sys

from .._compare import markdown
from .._solve import quietly
from . import EXPERIMENTS, Scale
from ._runner import draw


def parser() -> argparse.ArgumentParser:
    flags = argparse.ArgumentParser(
        "ellone reproduce",
        description="Repeat tables and figures of the papers. Published figures are in brackets.",
        epilog="Example:\n  ellone reproduce nesta-5.1 --quick",
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    flags.add_argument("names", nargs="*", metavar="NAME", help="or all; with none, it lists them")
    flags.add_argument("--quick", action="store_true", help="at a small size, with one trial")
    flags.add_argument("--trials", type=int, help="how many to average; by default the paper's")
    flags.add_argument(
        "--max-calls", type=int, default=20_000, help="beyond which a contest says DNC"
    )
    flags.add_argument("--plot", metavar="PREFIX", help="draw each figure into PREFIX + NAME.png")
    flags.add_argument("--json", action="store_true", help="print a line of JSON for each table")
    return flags


def main() -> None:
    flags = parser()
    given = flags.parse_args()
    names = sorted(EXPERIMENTS) if given.names == ["all"] else given.names
    for name in set(names) - EXPERIMENTS.keys():
        near = difflib.get_close_matches(name, EXPERIMENTS, 1)
        flags.error(f"no experiment '{name}'" + "".join(f" (did you mean '{n}'?)" for n in near))
    if given.max_calls < 1 or (given.trials is not None and given.trials < 1):
        flags.error("--trials and --max-calls must be positive")
    if not names:
        print(markdown(["name", "shows"], ((n, EXPERIMENTS[n].title) for n in sorted(EXPERIMENTS))))
    for name in names:
        title, run = EXPERIMENTS[name]
        with quietly():
            table = run(Scale(given.quick, given.trials, given.max_calls))
        if given.json:
            print(json.dumps({"name": name, "title": title, **table.fields()}), flush=True)
        else:
            print(f"{name}: {title}. {table.setting}.\n\n{table}\n", flush=True)
        if given.plot is not None and (table.curves or table.images):
            draw(table, title, f"{given.plot}{name}.png")


if __name__ == "__main__":
    try:
        main()
    except (ImportError, OSError) as error:
        print(f"ellone: {error}", file=sys.stderr)
        sys.exit(2)
    except KeyboardInterrupt:
        sys.exit(1)
