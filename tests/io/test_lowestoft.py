import numpy as np
import pytest

from stockbook import InputError, io


def write(folder, layout, values, code=2, name="data.txt", years="2001 2003", encoding="cp1252"):
    path = folder / name
    text = f"Mérou\n1 {code}\n{years}\n1 2\n{layout}\n{values}\n"
    path.write_text(text, encoding=encoding, newline="\r\n")
    return path


@pytest.mark.parametrize("encoding", ["cp1252", "cp850", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize(
    ("layout", "values", "expected"),
    [
        (1, "1 2\n3\t4\t\n\n5,6", [[1, 2], [3, 4], [5, 6]]),
        (1, "1\n2\n3\n4\n5\n6", [[1, 2], [3, 4], [5, 6]]),
        (2, "0.1 .2", [[0.1, 0.2]] * 3),
        (2, "0.1 .2\n0.1 .2\n0.1 .2", [[0.1, 0.2]] * 3),
        (3, "2E-1", [[0.2, 0.2]] * 3),
        (5, "1\n2\n3", [[1, 1], [2, 2], [3, 3]]),
    ],
)
def test_layouts(tmp_path, layout, values, expected, encoding):
    table = io.read_lowestoft(write(tmp_path, layout, values, encoding=encoding))
    assert table.to_numpy().tolist() == expected
    assert (list(table.index), list(table.columns)) == ([2001, 2002, 2003], [1, 2])


def test_landings_are_not_repeated_for_each_age(tmp_path):
    table = io.read_lowestoft(write(tmp_path, 5, "10\n20\n30", code=1))
    assert table.sum(axis=1).tolist() == [10, 20, 30]


@pytest.mark.parametrize(
    ("layout", "values", "message"),
    [
        (1, "1 2\n3 4", "3 rows of values, and there are 2"),
        (1, "1 2\n3 4\n5 6\n7 8", "there are 4"),
        (1, "1\n2 3 4\n5 6", "line 6: 1 values"),
        (1, "1,5 2,5\n3 4\n5 6", "line 6: 4 values"),
        (1, "1 2\n3 x\n5 6", "line 7: 'x' is not a number"),
        (2, "1 2\n3 4\n5 6", "there are 3"),
        (4, "1", "line 5: no layout has code 4"),
        ("1 2", "1 2\n1 2", "line 5: .* the layout code"),
    ],
)
def test_refusals(tmp_path, layout, values, message):
    with pytest.raises(InputError, match=f"data.txt.*{message}"):
        io.read_lowestoft(write(tmp_path, layout, values))


def test_absurd_years_are_refused(tmp_path):
    with pytest.raises(InputError, match="line 3: the years run"):
        io.read_lowestoft(write(tmp_path, 3, "1", years="1 999999999"))


def test_a_set_skips_placeholders_and_ignores_case(tmp_path):
    catch = write(tmp_path, 2, "1 2", name="canum.txt")
    m = write(tmp_path, 3, "0.2", code=5, name="m.txt")
    index = tmp_path / "index.txt"
    index.write_text("Stock\n1\n****\nC:\\vpa\\CANUM.TXT\n****\n****\nm.txt \n")
    assert list(io.read_lowestoft_set(index)) == ["catch_numbers", "m"]
    assert [
        p.samefile(q) for p, q in zip(io.lowestoft.files_in_set(index), [catch, m], strict=True)
    ] == [True] * 2
    index.write_text("Stock\n1\n****\nm.txt\n")
    assert list(io.read_lowestoft_set(index)) == ["m"]  # by its code, wherever it is listed
    index.write_text("Stock\n1\nabsent.txt\n")
    with pytest.raises(InputError, match=r"line 3: no file 'absent\.txt'"):
        io.read_lowestoft_set(index)


@pytest.mark.parametrize(
    ("index", "shape"),
    [
        ("lowestoft_ns_haddock/hadividx.dat", (49, 16)),
        ("lowestoft_herring_irlw/index.txt", (55, 7)),
    ],
)
def test_working_group_sets(public, index, shape):
    path = public / "catch_at_age" / index
    tables = io.read_lowestoft_set(path)
    assert tables.pop("landings").shape == (shape[0], 1)
    assert [table.shape for table in tables.values()] == [shape] * 7
    catch = np.loadtxt(io.lowestoft.files_in_set(path)[1], skiprows=5)
    np.testing.assert_array_equal(tables["catch_numbers"], catch)


def test_what_old_programs_write(tmp_path):
    path = write(
        tmp_path, "1.  layout", "1.0D+01 2.E+001 # first\n3. 4.\n5 6\n\x1a", years="2001.  2003."
    )
    assert io.read_lowestoft(path).to_numpy().tolist() == [[10, 20], [3, 4], [5, 6]]


TUNING = """Tuning data
102\t\t
Survey #1: North, Q3
2001 2003
1 1 0.5 0.75 # summer
1 2
  100\t50 20 7
  0 5 5
  10 0 -1 9 9 # surplus
Biomass
2001 2002
1 1 0 0
-1 -1
1 300
1 NA
"""


def test_a_tuning_file(tmp_path):
    (tmp_path / "f.dat").write_text(TUNING, newline="\r\n")
    fleets = io.read_lowestoft_fleets(tmp_path / "f.dat")
    survey = fleets["Survey #1: North, Q3"]
    np.testing.assert_array_equal(survey.index, [[0.5, 0.2], [np.nan] * 2, [np.nan] * 2])
    assert (survey.start, survey.end, survey.zeros) == (0.5, 0.75, 1)
    assert list(fleets["Biomass"].index) == [-1]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("102", "103", "calls for 3 fleets, and the file ends after 2"),
        ("102", "101", "more follows the last"),
        ("102", "2", "100 plus the number of fleets"),
        ("0 5 5", "0 5", "line 8: 2 numbers where"),
        ("2001 2003", "2001 2004", "line 10: 0 numbers where"),
        ("2001 2003", "2001 2002", "line 10: .* first and last year"),
        ("2001 2002", "2001 2005", "fleet Biomass: its years call for 5 rows"),
        ("0.5 0.75", "7 9", "line 5: give two codes"),
        ("Biomass", "Survey #1: North, Q3", "two fleets are called"),
    ],
)
def test_a_damaged_tuning_file(tmp_path, old, new, message):
    (tmp_path / "f.dat").write_text(TUNING.replace(old, new))
    with pytest.raises(InputError, match=f"f.dat.*{message}"):
        io.read_lowestoft_fleets(tmp_path / "f.dat")


def test_working_groups_tuning_files(public):
    haddock = io.read_lowestoft_fleets(public / "catch_at_age/lowestoft_ns_haddock/hadivef.dat")
    herring = io.read_lowestoft_fleets(public / "tuned/tuning_files/celtic_herring_fleet.txt")
    indices = [fleet.index.stack().dropna() for fleet in (haddock | herring).values()]
    assert list(map(len, indices)) == [105, 140, 112, 98, 150, 95]
    sums = [11.729, 31.425, 1152.925, 2464.680, 346.463, 9_819_355]
    assert list(map(sum, indices)) == pytest.approx(sums, abs=5e-4)
