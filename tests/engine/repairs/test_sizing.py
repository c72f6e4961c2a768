"""Each remedy on one section, against sections and geometry made by hand."""

import json
import math
from dataclasses import replace

import numpy as np
import pytest

from slope_stability.engine.errors import Cancelled, InputError
from slope_stability.engine.repairs import Fill, LoadCase, Remedy, apply_remedy, size_remedies, size_remedy
from slope_stability.engine.sections import (
    Circle,
    Layer,
    SearchLimits,
    Section,
    SupportForce,
    Surcharge,
    analyse,
    section_from_dict,
    section_to_json,
)
from slope_stability.engine.sections.model.section import Roadside

TARGET = 1.5
ENDS = (-60, 90)


def level(z):
    return [(x, z) for x in ENDS]


def slope(corners, water_depth=None, side=None, c=8, phi=25, **options):
    """Level beyond its corners, in one deep soil. With a side, the formation is 10 m wide about x = 0."""
    ground = [(ENDS[0], corners[0][1]), *corners, (ENDS[1], corners[-1][1])]
    options.setdefault("layers", [Layer("soil", c, phi, 20, level(-40))])
    options.setdefault("water_table", None if water_depth is None else [(x, z - water_depth) for x, z in ground])
    return Section(ground, limits=SearchLimits(1, route=side and Roadside((-5, 5), side)), **options)


def run_of(angle):
    return 1 / math.tan(math.radians(angle))


def cut(angle=35, toe=5, **options):
    return slope([(toe, 0), (toe + 10 * run_of(angle), 10)], side="right", **options)


def fill(angle=35, **options):
    return slope([(-5 - 10 * run_of(angle), 0), (-5, 10)], side="left", **options)


def heights(section, x):
    return np.interp(x, *np.transpose(section.ground))


def assert_meets_the_target_alone(repair, target=TARGET):
    alone = analyse(section_from_dict(json.loads(section_to_json(repair.result.section)))).fs
    assert alone == pytest.approx(repair.fs, rel=1e-9)
    assert target <= alone <= 1.02 * target


@pytest.mark.parametrize(("make", "water_depth"), [(cut, None), (cut, 2), (fill, 2)])
def test_regrading_a_uniform_slope_agrees_with_section_files_and_plain_geometry(make, water_depth):
    repair = size_remedy(make(water_depth=water_depth), Remedy.REGRADE, TARGET)
    steep, flat = 35.0, 10.0
    for _ in range(8):
        middle = (steep + flat) / 2
        steep, flat = (steep, middle) if analyse(make(middle, water_depth=water_depth)).fs >= TARGET else (middle, flat)
    assert repair.amount == pytest.approx(flat, abs=0.25)
    assert_meets_the_target_alone(repair)
    assert analyse(make(35 - 0.95 * (35 - repair.amount), water_depth=water_depth)).fs < TARGET
    moved = 10 * (run_of(repair.amount) - run_of(35))
    assert (repair.area, repair.land_take) == pytest.approx((10 * moved / 2, moved))
    assert (repair.fill if make is cut else repair.cut) == 0
    x = np.linspace(*ENDS, 301)
    assert heights(repair.section, x) == pytest.approx(heights(make(repair.amount), x))


def test_a_vertical_face_is_cut_back_from_its_foot():
    repair = size_remedy(slope([(0, 0), (0, 6)], c=15), Remedy.REGRADE, TARGET)
    assert_meets_the_target_alone(repair)
    assert repair.area == pytest.approx(18 * run_of(repair.amount))
    assert repair.edges == pytest.approx(np.array([(0, 0), (6 * run_of(repair.amount), 6)]))


def test_drawdown_is_the_least_that_a_lowered_table_needs():
    repair = size_remedy(cut(24, water_depth=0.5), Remedy.DRAIN, TARGET)
    assert_meets_the_target_alone(repair)
    assert analyse(cut(24, water_depth=0.5 + repair.amount)).fs == pytest.approx(repair.fs, rel=1e-4)
    assert analyse(cut(24, water_depth=0.5 + 0.95 * repair.amount)).fs < TARGET
    assert (repair.area, repair.land_take) == (0, 0)


def test_drains_lower_a_piezometric_line_too():
    layers = [Layer("soil", 8, 25, 20, level(-40), piezo=cut(24, water_depth=0.5).water_table)]
    repair = size_remedy(cut(24, layers=layers), Remedy.DRAIN, TARGET)
    assert repair.amount == pytest.approx(size_remedy(cut(24, water_depth=0.5), Remedy.DRAIN, TARGET).amount, rel=0.02)


def test_drains_leave_a_river_at_its_level():
    toe = -5 - 10 * run_of(24)
    section = fill(24, water_table=[(ENDS[0], 2), (toe + 2 * run_of(24), 2), (-5, 9.5), (ENDS[1], 9.5)])
    repair = size_remedy(section, Remedy.DRAIN, 1.35)
    assert_meets_the_target_alone(repair, 1.35)
    table = np.array(repair.section.water_table)
    assert np.interp([toe - 5, toe, 20], *table.T) == pytest.approx([2, 2, 9.5 - repair.amount])
    assert table[:, 1].min() == pytest.approx(2)


def test_the_support_force_is_that_of_a_block_on_a_plane():
    """On a plane at θ, FS = (c L + (W cos θ + T sin θ) tan φ) / (W sin θ - T cos θ)."""
    section = replace(slope([(0, 0), (10 * run_of(60), 10)]), surface="planar", limits=SearchLimits(direction="left"))
    theta, tan_phi = np.radians(np.linspace(15, 59, 2000)), math.tan(math.radians(25))
    weight, cohesion = 1000 * (1 / np.tan(theta) - run_of(60)), 80 / np.sin(theta)
    lacking = TARGET * weight * np.sin(theta) - cohesion - weight * np.cos(theta) * tan_phi
    needed = (lacking / (TARGET * np.cos(theta) + np.sin(theta) * tan_phi)).max()
    repair = size_remedy(section, Remedy.SUPPORT, TARGET)
    assert repair.amount == pytest.approx(needed, rel=0.02)
    assert_meets_the_target_alone(repair)
    assert analyse(replace(section, support_force=SupportForce(0.95 * repair.amount))).fs < TARGET


@pytest.mark.parametrize("section", [fill(30), cut(30, toe=30)])
def test_a_berm_is_the_trapezoid_that_it_says(section):
    repair = size_remedy(section, Remedy.BERM, TARGET)
    assert_meets_the_target_alone(repair)
    old_toe = section.ground[1][0]
    berm = np.array(repair.section.ground[1:-2])
    toe, shoulder, back = berm[[0, 1, -1]]
    assert (old_toe - toe[0], toe[1], shoulder[1]) == pytest.approx((repair.amount, 0, back[1]))
    assert repair.fill == pytest.approx((repair.amount + back[0] - shoulder[0]) / 2 * back[1])
    assert (repair.cut, repair.land_take) == (0, repair.amount)
    x = np.linspace(*ENDS, 1501)
    narrower = np.maximum(heights(section, x), np.interp(x - 0.05 * repair.amount, *berm.T))
    assert analyse(replace(section, ground=np.column_stack([x, narrower]))).fs < TARGET


def test_imported_fill_makes_a_smaller_berm_in_wet_ground():
    section = fill(24, water_depth=1)
    own, imported = (size_remedy(section, Remedy.BERM, 1.3, fill=f) for f in (None, Fill(2, 38, 21)))
    assert imported.fill < 0.7 * own.fill
    assert [(layer.name, layer.phi) for layer in imported.section.layers] == [("fill", 38), ("soil", 25)]
    x = np.linspace(*ENDS, 301)
    assert np.interp(x, *np.transpose(imported.section.water_table)) == pytest.approx(heights(section, x) - 1)


@pytest.mark.parametrize("remedy", [Remedy.REGRADE, Remedy.BERM])
def test_the_second_face_of_a_bank_is_repaired_once_the_slip_moves_to_it(remedy):
    section = slope([(-20, 0), (-6, 9), (24, 9), (39, 0)])
    repair = size_remedy(section, remedy, TARGET)
    assert_meets_the_target_alone(repair)
    x = np.linspace(*ENDS, 601)
    changed = x[np.abs(heights(repair.section, x) - heights(section, x)) > 0.01]
    assert changed.min() < -10 and changed.max() > 30


@pytest.mark.parametrize(
    ("section", "remedy", "words"),
    [
        (cut(), Remedy.DRAIN, "dry already"),
        (cut(layers=[Layer("soil", 8, 25, 20, level(-40), ru=0.3)]), Remedy.DRAIN, "given as r_u"),
        (cut(water_depth=1), Remedy.DRAIN, "Drainage is not enough"),
        (cut(water_depth=1, c=35, phi=0), Remedy.DRAIN, "undrained"),
        (cut(), Remedy.BERM, "no room for a berm between the toe and the formation"),
        (cut(toe=7), Remedy.BERM, "2.0 m between the toe and the formation"),
        (replace(fill(c=0, phi=30), limits=SearchLimits()), Remedy.BERM, "face above the berm still fails"),
        (slope([(5, 0), (15, 9), (89, 42)], side="right", c=6), Remedy.REGRADE, "does not meet the ground"),
        (cut(70, toe=3, c=6), Remedy.REGRADE, "5.5 m of the face's height lies inside the formation"),
        (slope([(0, 0)], c=10, phi=0, surcharges=[Surcharge(-5, 5, 60)]), Remedy.REGRADE, "no face"),
    ],
)
def test_it_says_why_a_remedy_cannot_work(section, remedy, words):
    repair = size_remedy(section, remedy, TARGET)
    assert (repair.amount, repair.section) == (None, None) and repair.fs < TARGET
    assert words in repair.note


def test_a_repair_meets_every_case():
    cases = [
        LoadCase("storm", 1.2, cut(water_depth=0)),
        LoadCase("earthquake", 1.15, cut(kh=0.15)),
        LoadCase("long term", 1.5, cut()),
    ]
    *working, drain = size_remedies(cases, [Remedy.REGRADE, Remedy.SUPPORT, Remedy.DRAIN])
    assert drain.amount is None
    for repair in working:
        margins = {case.name: analyse(case.section).fs / case.target for case in repair.cases}
        assert len(margins) == 3 and 1 <= min(margins.values()) <= 1.02
        assert repair.case == min(margins, key=margins.get)


def test_the_case_that_decides_need_not_be_the_one_that_was_worst():
    short_term = LoadCase("short term", 1.5, cut(layers=[Layer("soil", 40, 0, 20, level(-3))]))
    (repair,) = size_remedies([short_term, LoadCase("long term", 1.5, cut())], [Remedy.REGRADE])
    assert repair.case == "short term" and repair.fs_before == pytest.approx(analyse(cut()).fs)
    assert all(analyse(case.section).fs >= case.target for case in repair.cases)


def test_a_given_circle_and_narrow_limits_do_not_hide_the_slip_that_moves():
    section = replace(cut(), surface=Circle(8, 20, 20.5), limits=SearchLimits(1, entry_range=(19, 22)))
    repair = size_remedy(section, Remedy.REGRADE, TARGET)
    assert analyse(cut(repair.amount)).fs == pytest.approx(TARGET, rel=0.02)


def test_applying_an_amount():
    repair = apply_remedy(cut(), Remedy.REGRADE, 25, TARGET)
    assert (repair.fs_before, repair.fs) == pytest.approx((analyse(cut()).fs, analyse(cut(25)).fs), rel=1e-4)
    with pytest.raises(InputError, match="does not meet the ground before the end of the section"):
        apply_remedy(cut(), Remedy.REGRADE, 5, TARGET)
    with pytest.raises(InputError, match=r"does not fit: there is 3\.0 m"):
        apply_remedy(cut(toe=8), Remedy.BERM, 4, TARGET)
    with pytest.raises(Cancelled):
        size_remedy(cut(), Remedy.REGRADE, TARGET, lambda: True)


@pytest.mark.parametrize("seed", range(2))
def test_on_rough_layered_ground_repairs_are_exact_and_keep_off_the_formation(seed):
    random = np.random.RandomState(seed)
    x = np.arange(ENDS[0], ENDS[1] + 1, 2.5)
    toe, height, way = random.uniform(5, 14), random.uniform(5, 9), (-1) ** seed
    z = way * np.interp(x, [toe, toe + height * random.uniform(1.2, 1.6)], [0, height]) + random.normal(0, 0.08, len(x))
    layers = [
        Layer("colluvium", 4, 27, 18, np.column_stack([x, z - 2.5])),
        Layer("clay", 9, 24, 19, level(-height - 5)),
    ]
    limits = SearchLimits(1, route=Roadside((-5, 5), "right"))
    section = Section(np.column_stack([x, z]), layers, np.column_stack([x, z - 1.5]), limits=limits)
    target = 1.2 * analyse(section).fs
    repairs = [r for r in size_remedies([LoadCase("", target, section)], list(Remedy)) if r.amount is not None]
    assert len(repairs) >= 2
    fine = np.linspace(*ENDS, 6001)
    for repair in repairs:
        assert_meets_the_target_alone(repair, target)
        change = heights(repair.section, fine) - heights(section, fine)
        assert np.abs(change[fine <= 5]).max() < 1e-9 and abs(change[-1]) < 1e-9
        assert np.abs(change).mean() * 150 == pytest.approx(repair.area, abs=0.02)
        assert (np.interp(fine, *np.transpose(repair.section.water_table)) < heights(repair.section, fine)).all()


@pytest.mark.parametrize("remedy", [Remedy.REGRADE, Remedy.SUPPORT])
def test_a_slip_through_cut_and_fill_is_cured_and_not_just_handed_to_the_other_side(remedy):
    section = slope([(-18, -8), (-6, 0), (6, 0), (18, 8)], water_depth=1, side="right", c=14, phi=20)
    repair = size_remedy(section, remedy, 1.15)
    assert_meets_the_target_alone(repair, 1.15)
    through = SearchLimits(1, exit_range=(ENDS[0], -7), entry_range=(7, ENDS[1]))
    assert analyse(replace(section, limits=through)).fs < 1.1
    assert analyse(replace(repair.section, limits=through)).fs > 0.998 * 1.15


def test_a_repair_says_when_it_leaves_a_slip_through_both_sides_to_the_other():
    corners = [(-15, 7), (-6, 0), (6, 0), (15, -6)]
    clay = Layer("clay", 32, 0, 19, [(x, z - 14) for x, z in [(ENDS[0], 7), *corners, (ENDS[1], -6)]])
    repair = size_remedy(slope(corners, side="right", layers=[clay]), Remedy.BERM, 1.75)
    assert_meets_the_target_alone(repair, 1.75)
    assert analyse(replace(repair.section, limits=SearchLimits(1))).fs < 1.4
    assert "until the other side is repaired" in repair.note


def test_a_low_face_with_little_room_does_not_hold_back_a_high_one():
    section = slope([(-40, 0), (-25, 12), (80, 12), (80.5, 16.5)], c=8, phi=25)
    repair = size_remedy(replace(section, ground=[*section.ground[:-1], (88, 16.5)]), Remedy.REGRADE, TARGET)
    assert_meets_the_target_alone(repair)
    assert repair.amount < math.degrees(math.atan(4.5 / 8)) - 2 and "left steeper" in repair.note


def test_a_narrow_berm_is_small_though_the_face_starts_gently_and_has_a_ledge():
    section = slope([(0, 0), (3, 1.3), (4, 2.5), (4.7, 2.5), (12, 9)])
    assert apply_remedy(section, Remedy.BERM, 0.05, 1.01 * analyse(section).fs).fill < 0.02


def test_a_far_face_is_made_to_stand_and_not_just_trimmed_until_its_debris_falls_short():
    section = slope([(40, 0), (52, 19)], c=9, phi=33)
    threats = SearchLimits(1, route=Roadside((-5, 5), "right", "threats"))
    repair = size_remedy(replace(section, limits=threats), Remedy.REGRADE, 1.3)
    assert_meets_the_target_alone(repair, 1.3)
    assert analyse(replace(repair.section, limits=SearchLimits(1))).fs > 0.998 * 1.3
