"""What each failing stretch needs, for a client to compare."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from ..errors import InputError
from ..repairs import Remedy
from ..repairs.batches import Order, Proposal
from ..repairs.layers import EARTHWORKS
from ..repairs.placing import Placer
from ..repairs.quantities import FailingStretch, Scheme
from ..repairs.sites import CHANGED_FILE, CheckedLayer
from ..run import Run
from .html import Page
from .inputs import add_inputs
from .remedy_figures import before_and_after, works_plan
from .wording import FS_EXPLAINED, chainages, counted, fs_text, listed, number

_MOST_DRAWN = 4
_MOST_ROWS = 5000
_KEY = "To scale, in metres. Red: the critical slip. Blue: the water table, dotted as it was. Hatched: cut or fill."
_METHODS = {
    Remedy.DRAIN: "Drainage lowers the water table by the same height all along the section. Whether drains can "
    "achieve that in this ground is not checked. Rivers and lakes stay at their level.",
    Remedy.REGRADE: "A face above the road is cut back from its toe, and one below it is filled out from its crest, "
    "until it meets the ground. Land take is how far the crest or the toe moves.",
    Remedy.BERM: "A berm is fill against the toe, with the lowest of five heights that works. Its width is how far "
    "the toe moves out.",
    Remedy.SUPPORT: "The support force is horizontal, for each metre of route, and acts on every slip a third of the "
    "way up. It is what anchors, nails, piles or a wall must supply; they still have to be designed.",
}
_ASSUMPTIONS = (
    "The remedies are alternatives, each the least that meets the target by itself. They are for comparing options, "
    "and are not a design for construction.",
    "The formation is never changed. Strata stay where they are, but a weak surface layer of constant depth, and a "
    "water table at a constant depth, follow the new ground.",
    "A volume is each section's area times the length of route that it speaks for. It has no allowance for bulking, "
    "topsoil, benching or the ends of the works.",
    "Everything that the check assumed of the ground holds here too.",
)


def remedy_report(
    run: Run, order: Order, checked: CheckedLayer, stretches: Sequence[FailingStretch], placer: Placer
) -> str:
    page = Page("Remedies")
    page.conclusion(*_conclusion(order, checked, stretches))
    page.paragraph(FS_EXPLAINED)
    if stretches:
        _add_options(page, order, stretches)
        _add_stretches(page, order, stretches)
        if any(placer.can_place(stretch.first) for stretch in stretches):
            page.heading("Plan")
            page.figure(
                "The failing stretches, by number.", works_plan, placer, [*checked.centrelines.values()], stretches
            )
        _add_details(run, page, order, stretches)
        _add_chainages(page, order, stretches)
    page.heading("Method and assumptions")
    fill = "Fill is the slope's own soil." if order.fill is None else "Fill is imported, and drains freely."
    page.bullets([*_ASSUMPTIONS, fill, *(_METHODS[remedy] for remedy in order.remedies)])
    page.warnings(run.final_warnings())
    add_inputs(page, run)
    return page.render()


def _schemes(stretches: Sequence[FailingStretch], remedy: Remedy) -> list[Scheme]:
    return [scheme for stretch in stretches for scheme in stretch.schemes if scheme.remedy is remedy]


def _amount(remedy: Remedy, amount: float | None) -> str:
    if amount is None:
        return "–"
    digits = 0 if remedy is Remedy.SUPPORT and amount >= 10 else 1 if amount >= 1 else 2
    return f"{amount:,.{digits}f}{'' if remedy is Remedy.REGRADE else chr(0xA0)}{remedy.unit()}"


def _place(stretch: FailingStretch) -> str:
    site = stretch.first
    if stretch.span is None:
        return site.title
    return ", ".join(filter(None, (site.name[:80], chainages(*stretch.span), stretch.side)))


def _conclusion(order: Order, checked: CheckedLayer, stretches: Sequence[FailingStretch]) -> Iterator[str]:
    if not stretches:
        yield f"No repair is needed at any of the {checked.results - checked.unchecked:,} places that were checked."
    else:
        length = sum(stretch.span[1] - stretch.span[0] for stretch in stretches if stretch.span)
        worst = min(stretches, key=lambda stretch: stretch.worst.site.fs / stretch.worst.site.target)
        what = counted(len(stretches), "stretch", "stretches") if length else counted(len(stretches), "section")
        extent = f", {length:,.0f} m of slope in all," if length else ""
        site = worst.worst.site
        yield f"{what}{extent} need{'s' * (len(stretches) == 1)} repair."
        yield (
            f"The worst is {_place(worst)}, with a factor of safety of {fs_text(site.fs, site.target)} against a "
            f"target of {site.target:g}. {_choices(worst)}"
        )
        hopeless = [str(s.number) for s in stretches if not any(scheme.is_complete for scheme in s.schemes)]
        if hopeless and len(stretches) > 1:
            numbers = listed(hopeless) if len(hopeless) <= 12 else f"{', '.join(hopeless[:12])} and others"
            yield f"No one remedy repairs the whole of no. {numbers}: remedies must be combined, or others found."
    if off_ground := [str(s.number) for s in stretches if any(site.is_off_ground for site, _ in s.sized)]:
        yield (
            f"The route seems to leave the ground in no. {listed(off_ground)}, as on a bridge that is not marked. "
            "No repair is sized where it does."
        )
    if checked.chosen_by:
        yield f"This covers only the results in {checked.chosen_by}. The rest of the check may need repairs too."
    if any(CHANGED_FILE in site.doubts for stretch in stretches for site, _ in stretch.sized):
        yield "Some section files have changed since the check, so these repairs may not suit the ground that it found."
    if checked.lacks_other_cases:
        yield (
            "This holds only for the design cases in the layer that was given. The check may have had others, "
            "which may need larger repairs, or repairs in other places."
        )
    if checked.unchecked or checked.doubtful:
        yield (
            f"The check could not confirm {counted(checked.unchecked + checked.doubtful, 'other place')} as safe. "
            "No repair is sized there, but some may be needed."
        )


def _choices(stretch: FailingStretch) -> str:
    def in_words(scheme: Scheme) -> str:
        amount = _amount(scheme.remedy, scheme.amount)
        volume = f" ({scheme.volume:,.0f} m³)" if scheme.volume else ""
        return {
            Remedy.DRAIN: f"lowering the water table by up to {amount}",
            Remedy.REGRADE: f"flattening the slope to as little as {amount}{volume}",
            Remedy.BERM: f"a bank of fill up to {amount} wide at its foot{volume}",
            Remedy.SUPPORT: f"support of up to {amount}",
        }[scheme.remedy]

    options = [in_words(scheme) for scheme in stretch.schemes if scheme.is_complete]
    return f"It can be repaired by {listed(options, 'or')}." if options else "No one remedy repairs the whole of it."


def _add_options(page: Page, order: Order, stretches: Sequence[FailingStretch]) -> None:
    page.heading("The options compared")
    rows, failing = [], sum(len(stretch.sized) for stretch in stretches)
    for remedy in order.remedies:
        schemes = _schemes(stretches, remedy)
        amounts = [scheme.amount for scheme in schemes if scheme.amount is not None]
        most = (min if remedy is Remedy.REGRADE else max)(amounts, default=None)
        totals = zip(*((scheme.cut, scheme.fill, scheme.land_area) for scheme in schemes))
        known = ([value for value in values if value is not None] for values in totals)
        sums = [number(sum(values) if values and remedy in EARTHWORKS else None) for values in known]
        counts = (sum(scheme.is_complete for scheme in schemes), sum(len(scheme.repaired) for scheme in schemes))
        shares = (f"{count:,} of {whole:,}" for count, whole in zip(counts, (len(stretches), failing)))
        rows.append((remedy.label, *shares, _amount(remedy, most), *sums))
    header = ("Remedy", "Stretches repaired", "Sections repaired", "Most needed", "Cut (m³)", "Fill (m³)", "Land (m²)")
    page.table(header, rows)
    page.paragraph("The quantities are for the sections that each remedy repairs.")


def _scheme_cell(scheme: Scheme) -> str:
    if not scheme.repaired:
        return "cannot work"
    volume = f", {scheme.volume:,.0f}\u00a0m³" if scheme.volume else ""
    part = "" if scheme.is_complete else f" (only {len(scheme.repaired)} of {len(scheme.members)})"
    return f"{_amount(scheme.remedy, scheme.amount)}{volume}{part}"


def _add_stretches(page: Page, order: Order, stretches: Sequence[FailingStretch]) -> None:
    page.heading("What each stretch needs")
    rows = [
        (s.number, _place(s), fs_text(s.worst.site.fs, s.worst.site.target), *map(_scheme_cell, s.schemes))
        for s in stretches
    ]
    page.table(("No.", "Where", "FS now", *(remedy.label for remedy in order.remedies)), rows, _MOST_ROWS)
    page.paragraph("Each entry is the most that any section of the stretch needs. 'Only' counts the sections repaired.")


def _add_details(run: Run, page: Page, order: Order, stretches: Sequence[FailingStretch]) -> None:
    page.heading("The worst sections, before and after")
    for stretch in sorted(stretches, key=lambda s: s.worst.site.fs / s.worst.site.target)[:_MOST_DRAWN]:
        run.check_cancelled()
        site, proposals = stretch.worst
        with page.together():
            page.heading(f"No. {stretch.number}: {site.title}", 3)
            try:
                before = min(site.load_cases(order.formation_width), key=lambda case: case.name != site.case).section
            except InputError:
                pass  # the notes say why
            else:
                built = [proposal for proposal in proposals.values() if proposal.section]
                page.figure(_KEY, before_and_after, before, built)
            page.table((), [(remedy.label, _outcome(proposal)) for remedy, proposal in proposals.items()])


def _outcome(proposal: Proposal) -> str:
    if proposal.amount is None:
        return f"Cannot work. {proposal.note}"
    area = proposal.cut + proposal.fill
    sizes = f" {area:,.1f} m³ for each metre of route, and {proposal.land_take:,.1f} m of land." if area else ""
    return proposal.note + sizes + (f" The case '{proposal.case}' decides." if proposal.case else "")


def _add_chainages(page: Page, order: Order, stretches: Sequence[FailingStretch]) -> None:
    page.heading("Every failing section")
    reasons: dict[str, int] = {}

    def cell(remedy: Remedy, proposal: Proposal) -> str:
        if proposal.amount is not None:
            return _amount(remedy, proposal.amount)
        return f"no ({reasons.setdefault(proposal.reason, len(reasons) + 1)})"

    rows = [
        (
            *(stretch.number, site.section_id, number(site.chainage, 1), site.side or "–"),
            *(fs_text(site.fs, site.target), *(cell(*entry) for entry in proposals.items())),
        )
        for stretch in stretches
        for site, proposals in stretch.sized
    ]
    header = ("No.", "Section", "Chainage (m)", "Side", "FS now", *(remedy.measure for remedy in order.remedies))
    page.table(header, rows, _MOST_ROWS)
    if reasons:
        page.heading("Why a remedy cannot work", 3)
        page.table((), [(f"({key})", reason) for reason, key in reasons.items()], 200)
