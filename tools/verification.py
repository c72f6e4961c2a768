"""Writes docs/verification.md from a fresh run of every check: python3 -m tools.verification"""

from __future__ import annotations

import argparse
from collections.abc import Iterable, Sequence

import numpy as np

from .checkout import ROOT

# isort: split
from slope_stability.engine.sections import Method, Search

from . import brute_force
from .random_sections import KINDS
from .worked_values import MAP_ORIGIN, moved, problem, published, slip_of, worked_values

PAGE = """# Verification

`python3 -m tools.verification` writes this page; the brute force takes about twenty minutes.
[Maps](maps.md) and [Sections](sections.md) describe the methods.

## Maps and corridors

`tools/test` holds each of these. The Ecuador site is from spDataLarge (CC0), with an inventory by Stoyan (2000)
and Muenchow, Brenning and Richter (2012).

| Result | Against | Within |
| --- | --- | --- |
| FS map of the Ecuador site, at water ratios 0, 0.5 and 1 | SAGA 8.5, in every cell | 0.1% |
| A six-hour storm on that site | TRIGRS 2.1, in every cell | 0.1% |
| AUC on its 175 landslides and 175 stable points | 0.717, that of slope alone | 0.001 |
| FS of a plane in degrees, feet, Web Mercator, polar, sheared and rotated grids | The closed form | 0.1% |
| Probability where only cohesion varies | The closed form | 0.002 |
| Each critical value, put back into the equation | The target FS | 0.02% |
| ACADS 1(a) as a DEM beside a road, in five grids | 0.985, at every chainage | 0.5% |
| ACADS 1(b) and 1(c), Low, and Arai and Tagyo, as DEMs with strata and water | The values below | 1.5% |

## Published problems

The geometry and the published values were read second-hand, from the verification pages of xslope 1.1.1,
which transcribe the papers and manuals named here. The section files are in `tests/data/sections/`.
Ours uses the default 40 slices.

{published}

### Sources

{sources}

## Worked examples

The circle is centred at (2.5, 9.15) and passes through the toe, at (0, 0), of a 6 m slope at 1V:1.5H with
γ = 18 kN/m³; it is cut into 200 slices. The references were worked out separately from this code, and
are not published results.

{worked}

## The search against brute force

Bishop searches over circles on {count} seeded random sections. The brute force tries every pair of
{stations} points along the ground and of its corners, at {depths} depths and in both directions, and then
shrinking random clouds around the {zoomed} best. It shares the slicing and the method with the search, so this
checks the search alone. A negative difference means that the search found the lower FS; the large ones are
slips about a metre across, finer than the brute force's grid, on sections with no least depth. The search was
developed on these same sections.
`python3 -m tools.brute_force` lists every section.

{search}
"""


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    return "\n".join("| " + " | ".join(map(str, row)) + " |" for row in (header, ["---"] * len(header), *rows))


def published_table() -> str:
    rows, differences, drifts = [], [], []
    for name, entry in published().items():
        for method, reference in entry["fs"].items():
            section = problem(name, method)
            fs = slip_of(section).fs
            differences.append(fs / reference - 1)
            drifts += [slip_of(moved(section, mirror, MAP_ORIGIN)).fs / fs - 1 for mirror in (False, True)]
            surface = f"{section.surface.value} search" if isinstance(section.surface, Search) else "given"
            rows.append(
                (name, surface, Method(method).label, f"{reference:.3f}", f"{fs:.3f}", f"{differences[-1]:+.2%}")
            )
    return (
        table(("Problem", "Surface", "Method", "Published", "Ours", "Difference"), rows)
        + f"\n\nThe largest of the {len(rows)} differences is {np.abs(differences).max():.2%}. Moving a problem to "
        f"map coordinates, mirrored or not, changes our FS by at most {np.abs(drifts).max():.3%}."
    )


def sources_table() -> str:
    rows = [(name, entry["source"], entry["values_by"]) for name, entry in published().items()]
    return table(("Problem", "Source", "Values by"), rows)


def worked_table() -> str:
    rows = [
        (v.case, v.quantity, f"{v.reference:g}", f"{v.ours:.5g}", f"{v.ours / v.reference - 1:+.2%}")
        for v in worked_values()
    ]
    return table(("Case", "Quantity", "Reference", "Ours", "Difference"), rows)


def search_table(count: int) -> str:
    comparisons = [brute_force.compare(seed) for seed in range(count)]
    rows = []
    for kind in (*KINDS, ""):
        group = [comparison for comparison in comparisons if comparison.name.startswith(kind)]
        excess = np.array([comparison.excess for comparison in group])
        trials = np.mean([comparison.trials for comparison in group])
        spread = (f"{value:+.2%}" for value in (excess.max(), np.median(excess), excess.min()))
        rows.append((kind or "all", len(group), *spread, (excess > 0.005).sum(), f"{trials:,.0f}"))
    return table(("Sections", "Count", "Highest", "Median", "Lowest", "Over +0.5%", "Brute-force circles each"), rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sections", type=int, default=200, help="how many random sections (at least 5)")
    count = max(parser.parse_args().sections, len(KINDS))
    page = PAGE.format(
        published=published_table(),
        sources=sources_table(),
        worked=worked_table(),
        search=search_table(count),
        count=count,
        stations=brute_force.STATIONS,
        depths=brute_force.DEPTHS,
        zoomed=brute_force.ZOOMED,
    )
    (ROOT / "docs" / "verification.md").write_text(page, encoding="utf-8")


if __name__ == "__main__":
    main()
