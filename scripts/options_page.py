"""Prints docs/options.md from the library's own table of options."""

from collections.abc import Iterable

from ellone import _core


def table(header: list[str], rows: Iterable[list[str]]) -> str:
    return "\n".join(
        "| " + " | ".join(row) + " |" for row in (header, ["---"] * len(header), *rows)
    )


def described(parameters: list[_core.Parameter]) -> str:
    return table(
        ["name", "range", "meaning"], ([f"`{p.name}`", p.range, p.help] for p in parameters)
    )


def abilities(method: _core.MethodInfo) -> list[str]:
    takes = method.takes_transforms, method.takes_squares, method.takes_bounds
    return [f"`{method.name}`", method.help, method.fits, *("yes" if t else "no" for t in takes)]


def page() -> str:
    settings = (
        [f"`{p.name}`", p.range, _core.option_default(p.name), p.help]
        for p in _core.option_parameters()
    )
    parts = [
        "# Options",
        "Each is a keyword in Python, a flag on the command line (`--max-calls`), and a field of\n"
        "`Options` or a fit in C++. `scripts/options_page.py` writes this page.",
        "## Fits",
        "Give at most one. With none, Ax = b.",
        described(_core.fit_parameters()),
        "## Methods",
        table(
            ["`method`", "is", "fits", "other norms", "`SquaredL2`", "bounds"],
            map(abilities, _core.methods()),
        ),
        "The other norms are TV, l1 under a transform, `GroupL1`, `Nuclear` and their sums.",
        "## Every solve",
        table(["name", "range", "default", "meaning"], settings),
    ]
    sharing: dict[str, list[str]] = {}
    for method in _core.methods():
        if method.parameters:
            sharing.setdefault(described(method.parameters), []).append(f"`{method.name}`")
    for parameters, names in sharing.items():
        parts += [f"## `options` of {' and '.join(names)}", parameters]
    parts += ["## `options` of `minimize`", described(_core.minimize_parameters())]
    parts += ["## `options` of `conic`", "Those of `tfocs`, from `mu` to `K`."]
    return "\n\n".join(parts) + "\n"


if __name__ == "__main__":
    print(page(), end="")
