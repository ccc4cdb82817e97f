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
    takes = ("yes" if can else "no" for can in (method.takes_transforms, method.takes_bounds))
    return [f"`{method.name}`", method.help, method.fits, *takes]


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
            ["`method`", "is", "fits", "TV, transforms", "bounds"], map(abilities, _core.methods())
        ),
        "No method takes TV or a transform together with `tau`, `lam_ratio` or bounds.",
        "## Every solve",
        table(["name", "range", "default", "meaning"], settings),
    ]
    sharing: dict[str, list[str]] = {}
    for method in _core.methods():
        if method.parameters:
            sharing.setdefault(described(method.parameters), []).append(f"`{method.name}`")
    for parameters, names in sharing.items():
        parts += [f"## `options` of {' and '.join(names)}", parameters]
    return "\n\n".join(parts) + "\n"


if __name__ == "__main__":
    print(page(), end="")
