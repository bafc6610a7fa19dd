"""The writers keep old files on failure, and keep users' text plain."""

import csv
import errno
import json
import os

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from matplotlib.figure import Figure
from matplotlib.image import imread

from openmm_sxlmd.studies.output import plain_label, write_csv, write_json, write_png


def read_csv(path):
    with open(path, newline="", encoding="utf-8") as stream:
        return list(csv.reader(stream))


def test_a_full_disk_leaves_the_old_file_and_nothing_else(tmp_path, monkeypatch):
    def full(descriptor):
        raise OSError(errno.ENOSPC, "No space left on device")

    write_json(tmp_path / "a.json", {"version": 1})
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(OSError, match=r"a\.json \(No space left"):
        write_json(tmp_path / "a.json", {"version": 2})
    assert json.loads((tmp_path / "a.json").read_text()) == {"version": 1}
    assert os.listdir(tmp_path) == ["a.json"]


def test_json_is_strict(tmp_path):
    write_json(tmp_path / "a.json", {"x": np.array([1.5, np.nan]), "n": np.int64(3)})
    assert json.loads((tmp_path / "a.json").read_text()) == {"x": [1.5, None], "n": 3}


def test_csv_defuses_formulas_but_not_numbers(tmp_path):
    write_csv(tmp_path / "a.csv", ["=name"], [["=1+1", " @x", "-1e-3", -2.5, None, "a\nb"]])
    assert read_csv(tmp_path / "a.csv") == [
        ["'=name"],
        ["'=1+1", "' @x", "-1e-3", "-2.5", "", "a?b"],
    ]


@settings(max_examples=50, deadline=None, derandomize=True)
@given(
    st.text(st.characters(exclude_categories=[])), st.floats(allow_nan=False, allow_infinity=False)
)
def test_any_text_stays_in_its_cell_and_numbers_are_exact(tmp_path_factory, text, number):
    path = tmp_path_factory.mktemp("csv") / "a.csv"
    write_csv(path, ["text", "number"], [[text, number]])
    _, (cell, written) = read_csv(path)
    assert not cell.lstrip().startswith(("=", "@"))
    assert float(written) == number


@pytest.mark.parametrize("text", [r"$\notacommand$.pdb", r"a\$b$c$", "_hidden", "bad\udcff\0"])
def test_any_file_name_can_label_a_plot(tmp_path, text):
    figure = Figure(figsize=(2, 1))
    axes = figure.subplots()
    axes.plot([0, 1], label=plain_label(text))
    assert len(axes.legend().get_texts()) == 1
    write_png(tmp_path / "a.png", figure, dpi=50)
    assert imread(tmp_path / "a.png").shape[:2] == (50, 100)
