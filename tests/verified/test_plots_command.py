import csv
import json

import numpy as np
import pytest
from typer.testing import CliRunner

import verified
from verified.cli import app

CYLINDER = ["C(4)", "--re", "-0.5", "0.5", "--im", "1", "2"]


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("SCHOTTKY_WORK_DIR", str(tmp_path / "work"))


def plot(*arguments):
    return CliRunner().invoke(app, ["plot", *arguments])


@pytest.mark.parametrize(
    ("options", "file", "start"),
    [
        ([], "a.png", b"\x89PNG"),
        (["--kind", "histogram", "--float"], "a.svg", b"<?xml"),
        (["--kind", "counting"], "a.PDF", b"%PDF"),
        (["--kind", "envelope"], "a.csv", b"# C(4): Proved"),
        (["--kind", "phase", "--pixels", "12"], "a.npz", b"PK"),
        (["--kind", "newton", "--pixels", "12"], "a.csv", b"# C(4): Newton"),
    ],
)
def test_kinds_and_formats(tmp_path, options, file, start):
    assert plot(*CYLINDER, *options, "--out", file).exit_code == 0
    assert (tmp_path / file).read_bytes().startswith(start)


def test_a_twist_moves_the_zeros():
    assert (
        plot("C(4)", "--re", "-0.5", "0.5", "--im", "0", "1", "--twist", "pi", "--out", "a.npz").exit_code
        == 0
    )
    assert np.load("a.npz")["im"] == pytest.approx([np.pi / 4])


def test_a_group_file(tmp_path):
    (tmp_path / "g.json").write_text('{"name": "$x_{$", "generators": [[[2, 1], [1, 1]]]}')
    run = plot("g.json", "--kind", "discs", "--out", "a.png")
    assert run.exit_code == 0 and "($x_{$): Hulls" in run.stdout


def test_only_a_confirmed_certificate_is_drawn_as_proved(tmp_path):
    verified.resonances("C(4)", (-0.5, 0.5), (1, 2)).save("z.json")
    assert "Claimed" in plot("z.json", "--out", "a.csv").stdout
    assert "Proved" in plot("z.json", "--check", "--out", "a.csv").stdout
    assert plot("z.json", "--kind", "phase", "--pixels", "8", "--out", "a.csv").exit_code == 0
    forged = json.loads((tmp_path / "z.json").read_text())
    forged["zeros"][0] |= {"re": "0.25", "factor": "=1+1"}
    (tmp_path / "z.json").write_text(json.dumps(forged))
    assert plot("z.json", "--check", "--out", "b.csv").exit_code == 1 and not (tmp_path / "b.csv").exists()
    plot("z.json", "--out", "b.csv")
    assert next(csv.DictReader((tmp_path / "b.csv").read_text().splitlines()[1:]))["factor"] == "'=1+1"


def test_a_foreign_table_is_approximate(tmp_path):
    (tmp_path / "z.csv").write_text("re,im\n-1,0\n0.1,2\n0.2,3\n")
    run = plot("z.csv", "--kind", "histogram", "--out", "a.npz")
    assert "Approximate, not proved" in run.stdout and np.load("a.npz")["resonances"].sum() == 2


@pytest.mark.parametrize("kind", ["spectrum", "phase", "newton"])
def test_out_of_time_leaves_the_partial_picture(tmp_path, kind):
    run = plot(*CYLINDER, "--kind", kind, "--max-time", "1e-9", "--out", "a.png", "--dpi", "40")
    assert run.exit_code == 3 and "time" in run.stderr and (tmp_path / "a.png").exists()


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ([*CYLINDER, "--out", "a.gif"], "must end in"),
        (["nonsense", "--out", "missing/a.png"], "folder"),
        (["C(4)", "--out", "a.png"], "needs --re"),
        (["C(4)", "--re", "0", "1", "--out", "a.png"], "both"),
        ([*CYLINDER, "--kind", "phase", "--pixels", "2001", "--out", "a.png"], "pixels"),
        ([*CYLINDER, "--dpi", "9000", "--out", "a.png"], "dpi"),
        ([*CYLINDER, "--bins", "3", "--out", "a.png"], "does not go with"),
        ([*CYLINDER, "--check", "--out", "a.png"], "needs a certificate"),
        (["z.csv", "--kind", "discs", "--out", "a.png"], "name the surface"),
        (["z.csv", "--twist", "pi", "--out", "a.png"], "as they are"),
        (["z.csv", "--out", "z.csv"], "replace the source"),
        (["absent.csv", "--out", "a.png"], "cannot read"),
    ],
)
def test_bad_input(tmp_path, arguments, cause):
    (tmp_path / "z.csv").write_text("re,im\n0.1,2\n")
    run = plot(*arguments)
    assert run.exit_code == 2 and cause in run.stderr
    assert [path.name for path in tmp_path.iterdir()] == ["z.csv"]
