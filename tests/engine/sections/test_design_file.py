"""The design keys in a section file, and an earthquake record beside it."""

import json

import pytest

from slope_stability.engine.errors import InputError
from slope_stability.engine.sections import PartialFactors, read_section, section_from_dict, section_to_json
from slope_stability.tools.design_verification import published
from slope_stability.tools.worked_values import PROBLEMS, problem

PLAIN = json.loads((PROBLEMS / "acads-1a.json").read_text())
LINE, BAR = [[0, 30], [99, 30]], {"line": [[35, 27], [50, 27]], "tensile": 50}


@pytest.mark.parametrize("name", published())
def test_a_design_file_opens_again_whole(name):
    assert section_from_dict(json.loads(section_to_json(problem(f"design/{name}")))) == problem(f"design/{name}")


def test_the_eurocode_preset():
    section = section_from_dict({**PLAIN, "partial_factors": "Eurocode 7"})
    assert section.partial_factors == PartialFactors(tan_phi=1.25, c=1.25, cu=1.4, surcharge=1.3)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"reinforcement": [{**BAR, "tensile": -1}]}, "'reinforcement[0].tensile' is -1"),
        ({"reinforcement": [BAR, {**BAR, "spacing": 0}]}, "'reinforcement[1].spacing' is 0"),
        ({"reinforcement": [{**BAR, "bond": 5, "bond_angle": 20}]}, "'reinforcement[0].bond' and 'bond_angle'"),
        ({"reinforcement": [{**BAR, "line": [[1, 2], [1, 2]]}]}, "'reinforcement[0].line' has no length"),
        ({"reinforcement": [{**BAR, "line": [[1, 2]]}]}, "'reinforcement[0].line' must be a list"),
        ({"reinforcement": [{**BAR, "passive": "yes"}]}, "'reinforcement[0].passive' must be true or false"),
        ({"reinforcement": [{**BAR, "tensil": 5}]}, "Did you mean 'tensile'"),
        ({"reinforcement": BAR}, "'reinforcement' must be a list"),
        ({"piles": [{"x": 40, "tip": 20}]}, "'piles[0].shear' is missing"),
        ({"piles": [{"x": 40, "tip": 20, "diameter": 1.2}]}, "'piles[0].diameter' is 1.2; it must be less"),
        ({"line_loads": [{"x": 40}]}, "'line_loads[0].force' is missing"),
        ({"drawdown": {"water_table": LINE}}, "'drawdown' needs the section's 'water_table'"),
        ({"water_table": LINE, "drawdown": {"water_table": [[30, 9], [99, 9]]}}, "'drawdown.water_table' runs from"),
        ({"partial_factors": {"c": 0.8}}, "'partial_factors.c' is 0.8"),
        ({"partial_factors": "DA2"}, "'partial_factors' is 'DA2'"),
        ({"solve": {"for": "kh"}}, "'solve.for' is 'kh'; use one of: yield, reliability, support"),
        ({"solve": {"fs": 1.5}}, "'solve.for' is missing"),
        ({"solve": {"for": "support"}}, "'solve.fs' is missing"),
        ({"solve": {"for": "support", "fs": 1.5, "level": 4}}, "'solve.level' is 4; it is an elevation"),
        ({"solve": {"for": "yield", "fs": 1.5}}, "'solve.fs' does not apply"),
        ({"solve": {"for": "reliability"}}, "no layer has an 'sd'"),
        ({"solve": {"for": "yield", "record": [[0, 0], [2, 0.1], [1, 0]]}}, "'solve.record[2]' is at 1 s"),
        ({"solve": {"for": "yield", "record": [[0, 0], [1, 340]]}}, "Give accelerations in g"),
        ({"solve": {"for": "yield", "record": "quake.csv"}}, "has no folder"),
        ({"layer": {"power": {"a": 2, "b": 1.3}}}, "'layers[0].power.b' is 1.3"),
        ({"layer": {"hoek_brown": {"sigma_ci": 9e4, "gsi": 140, "mi": 9}}}, "'layers[0].hoek_brown.gsi' is 140"),
        ({"layer": {"power": {"a": 2, "b": 1}, "c_gain": {"rate": 1, "level": 0}}}, "'layers[0].c_gain' adds to c"),
        ({"layer": {"c_gain": {"rate": 1}}}, "'layers[0].c_gain.level' is missing"),
        ({"layer": {"piezo": LINE, "ru": 0.2}}, "'layers[0].piezo' and 'ru'"),
        ({"layer": {"piezo": [[30, 30], [99, 30]]}}, "'layers[0].piezo' runs from"),
        ({"layer": {"sd": {"phi": -2}}}, "'layers[0].sd.phi' is -2"),
        ({"layer": {"undrained": {"d": 5, "psi": 95}}}, "'layers[0].undrained.psi' is 95"),
    ],
    ids=range(32),
)
def test_a_bad_value_is_refused_by_its_key(keys, message):
    layer = {**PLAIN["layers"][0], **keys.get("layer", {})}
    with pytest.raises(InputError) as refusal:
        section_from_dict({**PLAIN, "layers": [layer], **{key: keys[key] for key in keys if key != "layer"}})
    assert message in str(refusal.value)


@pytest.fixture
def record(tmp_path):
    def read(text, name="séisme.csv", encoding="utf-8"):
        (tmp_path / "séisme.csv").write_bytes(text.encode(encoding))
        (tmp_path / "s.json").write_text(json.dumps({**PLAIN, "solve": {"for": "yield", "record": name}}))
        return [value for point in read_section(tmp_path / "s.json").solve.record for value in point]

    return read


@pytest.mark.parametrize(
    "text",
    [
        "0,0\n0.02,0.1\n0.04,-0.25\n",
        "t,a\r\n0,0\r\n0.02,0.1\r\n\r\n0.04,-0.25",
        "# Northridge 1994, PAC-175\n# Time (s),Acceleration (g's)\n0,0\n0.02,0.1\n0.04,-0.25\n",
        "Zeit [s];Beschleunigung [m/s²]\n0;0\n0,02;0,981\n0,04;-2,4525\n",
        "time_ms\tacc_gal\n0\t0\n20\t98.1\n40\t-245.25\n",
        "time,acceleration\ns,cm/s^2\n0,0\n0.02,98.1\n0.04,-245.25\n",
        "  0.00  0.0E+00\n  0.02  1.0E-01\n  0.04 -2.5E-01\n",
        "a (g),time (s)\n0,0\n0.1,0.02\n-0.25,0.04\n",
    ],
    ids=range(8),
)
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_record_as_people_save_it(record, text, encoding):
    assert record(text, encoding=encoding) == pytest.approx([0, 0, 0.02, 0.1, 0.04, -0.25])


@pytest.mark.parametrize(
    ("text", "name", "message"),
    [
        ("0\n0.1\n0.2\n", "séisme.csv", "no time step"),
        ("t,x,y\n0,0,0\n1,0.1,0.2\n", "séisme.csv", "could be the acceleration: x, y"),
        ("0,0\n1,lost\n2,0\n", "séisme.csv", "row 2"),
        ("t (s),velocity (cm/s)\n0,0\n1,2\n", "séisme.csv", "no known unit"),
        ("t,a\n#REF!,0\n1,0.1\n2,0\n", "séisme.csv", "row 2"),
        ("", "absent.csv", "'solve.record': Cannot read"),
        ("", "../séisme.csv", "beside the section file"),
    ],
    ids=range(7),
)
def test_a_record_that_is_not_understood_is_refused(record, text, name, message):
    with pytest.raises(InputError, match=message):
        record(text, name)
