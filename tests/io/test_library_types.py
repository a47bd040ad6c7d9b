"""What the libraries under our readers would get wrong, for every kind of table."""

import datetime as dt
import decimal
import json
import uuid
import zipfile

import dask.dataframe as dd
import numpy as np
import pandas as pd
import polars as pl
import pytest
import xlsxwriter
import xlwt

import rulworth as rw
from rulworth.io.lives.read import read_lives
from rulworth.io.readings import read_readings
from rulworth.io.scores import read_scores
from rulworth.io.signals import SignalColumns, read_signal
from rulworth.io.tables import read as tables
from rulworth.io.tables.precision import on_decimals
from rulworth.io.tables.read import read_table
from tests.support import refused

LIVES = [100, 200, 300, 400, 500, 600]
KINDS = {
    "lives": ({"time": LIVES}, lambda table: read_lives(table).records.lower),
    "scores": ({"score": LIVES, "outcome": [0, 1] * 3}, lambda table: read_scores(table).score),
    "readings": (
        {"time": LIVES, "unit": [1] * 6, "length": range(2, 8)},
        lambda table: read_readings(table).time,
    ),
    "signal": (
        {"time": LIVES, "value": range(2, 8), "event": [0] * 5 + [1]},
        lambda table: read_signal(table, SignalColumns()).age,
    ),
    "predictions": (
        {"time": LIVES, "unit": [1] * 6, "true_rul": LIVES[::-1], "predicted_rul": LIVES[::-1]},
        lambda table: rw.read_predictions(table).models[0].time,
    ),
}
"""Each reader, with a table whose first column it should give back."""


@pytest.fixture(params=KINDS)
def kind(request):
    columns, read = KINDS[request.param]
    return pl.DataFrame(columns), read


@pytest.fixture(params=["small", "large"])
def saved(request, tmp_path, monkeypatch):
    """Save a text, which is then read by the path for small files or by that for large ones."""

    def save(text):
        if request.param == "large":
            monkeypatch.setattr(tables, "HEAD_BYTES", min(len(text) * 3 // 4, 20_000))
        (tmp_path / "t.csv").write_text(text)
        return tmp_path / "t.csv"

    return save


@pytest.mark.parametrize("made", ["rounded", "computed", "widened"])
@pytest.mark.parametrize("parts", [10, 24])
def test_single_precision_costs_the_same_as_double(cli, tmp_path, made, parts):
    rows = [(unit, step / parts, unit / parts) for unit in range(11, 21) for step in range(unit)]
    unit, time, life = np.array(rows, np.float64 if made == "rounded" else np.float32).T
    columns = {
        "unit": unit,
        "time": time,
        "true_rul": life - time,
        "pred": life - time + 0.5 / parts,
    }
    frame = pl.DataFrame(columns).cast(pl.Float32)
    frame.cast(pl.Float64 if made == "widened" else pl.Float32).write_parquet(tmp_path / "p")
    costs = "--failure-cost", 100, "--preventive-cost", 10, "--interval", 1 / parts
    (result,) = cli.json("lcc", tmp_path / "p", *costs)["results"]
    assert result["cost_rate"] == pytest.approx(100 * parts / 15.5)


def test_single_precision_in_any_table(kind):
    frame, read = kind
    tenths = [name for name in frame.columns if frame[name].max() == 600]
    table = frame.with_columns((pl.col(tenths) / 1000).cast(pl.Float32))
    assert read(table).tolist() == [0.1, 0.2, 0.3, 0.4, 0.5, 0.6]


def test_numbers_that_are_no_decimals_are_left_alone():
    values = np.random.default_rng(1).random(5000)
    assert on_decimals(values) is values
    single = pl.DataFrame({"x": 100 + values}).cast(pl.Float32)
    assert read_table(single).numbers("x").tolist() == single["x"].to_list()
    tiny = pl.DataFrame({"p": [1e-12, 1e-9, 1.0]}).cast(pl.Float32)
    assert read_table(tiny).numbers("p") == pytest.approx([1e-12, 1e-9, 1], rel=1e-6, abs=0)


@pytest.mark.parametrize("mark", ['"', '"as above', '5" pipe', '","'])
def test_a_stray_quote_swallows_no_rows(kind, saved, mark):
    frame, read = kind
    notes = [
        mark if row in (1, 4) else "seen,seen" if mark == '","' else "seen" for row in range(6)
    ]
    titles = ["note", "more"] if mark == '","' else ["note"]
    lines = [[*frame.columns, *titles], *([*r, n] for r, n in zip(frame.rows(), notes))]  # noqa: B905
    assert read(saved("".join(",".join(map(str, x)) + "\n" for x in lines))).tolist() == LIVES


@pytest.mark.parametrize("mark", ['"', '5" pipe'])
@pytest.mark.parametrize("start", [0, 3000])
def test_stray_quotes_all_along_a_file(saved, mark, start):
    rows = (f"{mark if i % 10 == 1 and i > start else 'ok'},{i}\n" for i in range(1, 5001))
    sheet = read_table(saved("note,time\n" + "".join(rows)))
    assert sheet.numbers("time").tolist() == list(range(1, 5001))


def test_a_quoted_cell_may_still_span_lines(saved):
    rows = "".join(f'{life},"leak,\nthen ""fire"", twice\nat night"\n' for life in LIVES * 4)
    assert read_table(saved("time,note\n" + rows)).numbers("time").tolist() == LIVES * 4


@pytest.mark.parametrize("place", range(7))
def test_a_cell_of_two_lines_in_any_column(saved, place):
    def line(note, values):
        return ",".join([*values[:place], note, *values[place:]]) + "\n"

    text = line("note", "abcdef") + (line("ok", "123456") + line('"one\ntwo"', "123456")) * 5
    assert read_table(saved(text)).numbers("f").tolist() == [6] * 10


def test_a_ditto_mark_is_no_name(saved):
    with refused("label_missing") as caught:
        read_table(saved('unit,time\nA,1\n",2\n",3\nB,1\nB,2\n')).groups(["unit"])
    assert "Row 3" in str(caught.value)


def workbook(path, frame, formulas):
    with xlsxwriter.Workbook(path) as book:
        page = book.add_worksheet()
        for at, row in enumerate([frame.columns, *frame.rows()]):
            page.write_row(at, 0, row)
        for cell, value in formulas.items():
            page.write_formula(cell, "=A2*2", None, value)
    return path


@pytest.mark.parametrize(
    ("value", "code"),
    [("", "formula_without_value"), (0, "formula_without_value"), ("#REF!", "spreadsheet_error")],
)
@pytest.mark.parametrize("rows", [(3, 6), range(3, 8)])
def test_a_cell_with_no_value_is_refused_by_name(kind, tmp_path, value, code, rows):
    frame, read = kind
    with refused(code) as caught:
        read(workbook(tmp_path / "t.xlsx", frame, {f"A{row}": value for row in rows}))
    assert "A3" in str(caught.value)


def test_stored_values_are_read_and_unused_errors_ignored(tmp_path):
    frame = pl.DataFrame({"time": LIVES, "note": ["seen"] * 6})
    path = workbook(tmp_path / "t.xlsx", frame, {"A3": 200, "B4": "#DIV/0!"})
    assert read_lives(path).records.lower.tolist() == LIVES
    with refused("spreadsheet_error"):
        read_table(path).groups(["note"])


@pytest.mark.parametrize("error", ["#REF!", "#NAME?", "#N/A!"])
def test_an_error_in_an_xls_file_is_no_blank(tmp_path, error):
    page = (book := xlwt.Workbook()).add_sheet("lives")
    for row, cell in enumerate(["time", 100, None, 300]):
        page.write(row, 0, cell) if cell else page.row(row).set_cell_error(0, error)
    book.save(path := tmp_path / "t.xls")
    if error == "#N/A!":
        assert read_lives(path).records.lower.tolist() == [100, 300]
    else:
        with refused("spreadsheet_error"):
            read_lives(path)


@pytest.mark.parametrize(
    ("cell", "code"),
    [
        (
            'office:value-type="string" office:string-value=""><text:p>#REF!</text:p>',
            "spreadsheet_error",
        ),
        (">", "formula_without_value"),
        ('office:value-type="float" office:value="200"><text:p>200</text:p>', None),
    ],
)
def test_an_error_in_an_ods_file_is_no_blank(tmp_path, cell, code):
    cells = [
        'office:value-type="string"><text:p>time</text:p>',
        'office:value-type="float" office:value="100">',
        f'table:formula="of:=[.A2]*2" {cell}',
        'office:value-type="float" office:value="300">',
    ]
    row = "<table:table-row><table:table-cell {}</table:table-cell></table:table-row>"
    with zipfile.ZipFile(path := tmp_path / "t.ods", "w") as book:
        book.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        book.writestr("META-INF/manifest.xml", "<manifest:manifest/>")
        rows = "".join(map(row.format, cells))
        book.writestr("content.xml", f'<table:table table:name="lives">{rows}</table:table>')
    if code is None:
        assert read_lives(path).records.lower.tolist() == [100, 200, 300]
    else:
        with refused(code):
            read_lives(path)


def test_a_failed_lookup_is_no_name(saved):
    with refused("label_missing"):
        read_table(saved("unit,time\nA,1\n#N/A,2\n#N/A,3\nB,1\nB,2\n")).groups(["unit"])


def test_series_are_aligned_by_their_indexes(kind):
    frame, read = kind
    series = {name: pd.Series(frame[name].to_list()) for name in frame.columns}
    shuffled = {"x": pd.Series(["a"] * 6)} | {
        n: s.sample(6, random_state=1) for n, s in series.items()
    }
    assert read(shuffled).tolist() == LIVES


@pytest.mark.parametrize("title", ["unit", "whatever"])
@pytest.mark.parametrize("ids", [("1.1", "1.10"), ("7", "007"), (f"{2**53}", f"{2**53 + 1}")])
def test_ids_stay_as_written_at_any_size(saved, title, ids):
    labels = [*map(str, range(1000, 6000)), *ids]
    path = saved(
        f"{title},time\n"
        + "".join(f"{label},1\n" for label in labels)
        + "\nTotal,9\n" * (title == "unit")
    )
    assert read_table(path).groups([title])[1].tolist() == labels


def test_long_ids_in_a_list_of_rows():
    assert read_table([[2**53, 0.5], [2**53 + 1, 1.5]]).groups(["1"])[0].tolist() == [0, 1]


@pytest.mark.parametrize("dated", [False, True])
def test_a_rul_that_is_a_duration(dated):
    frame = pd.DataFrame({"unit": 1, "time": [0, 2, 4], "pred": [7, 5, 3]})
    frame["rul"] = pd.to_timedelta(6 - frame["time"], unit="D")
    if dated:
        frame["time"] = pd.Timestamp("2024-01-07") - frame["rul"]
    assert rw.read_predictions(frame, time_unit="days").models[0].life.tolist() == [6]
    with refused("dates_need_time_unit"):
        rw.read_predictions(frame)


BIG = [2**70, 2**70 + 1]
UUIDS = [uuid.UUID(int=2**127 + 255), uuid.UUID(int=2**127 + 254)]


@pytest.mark.parametrize(
    ("ids", "labels"),
    [
        (pl.Series(BIG, dtype=pl.Int128), BIG),
        (pl.Series(map(decimal.Decimal, BIG), dtype=pl.Decimal(38, 2)), BIG),
        (pl.Series([each.bytes for each in UUIDS]), UUIDS),
        (pl.Series([b"a", b"b"]), "ab"),
    ],
)
def test_ids_of_any_parquet_type(tmp_path, ids, labels):
    frame = pl.DataFrame({"unit": ids.gather([0, 0, 1, 1]), "time": [1, 2, 1, 2]})
    frame = frame.with_columns(rul=5 - pl.col("time"), pred=3, length=pl.col("time") + 1)
    frame.write_parquet(tmp_path / "t.parquet")
    (model,) = rw.read_predictions(tmp_path / "t.parquet").models
    assert sorted(model.units) == sorted(map(str, labels))
    assert read_readings(tmp_path / "t.parquet").labels.tolist() == list(map(str, labels))


@pytest.mark.parametrize("dtype", ["duration[s][pyarrow]", "duration[ns][pyarrow]", object])
def test_a_duration_is_a_time(dtype):
    if dtype is not object:
        pytest.importorskip("pyarrow")
    times = pd.Series([dt.timedelta(hours=2), None, dt.timedelta(days=1)], dtype=dtype)
    sheet = read_table(pd.DataFrame({"time": times, "x": [1, 2, 3]}))
    np.testing.assert_equal(sheet.times("time", "hours", missing=True), [2, np.nan, 24])


@pytest.mark.parametrize("dtype", ["timestamp[s, tz=Europe/Paris][pyarrow]", "date32[pyarrow]"])
def test_arrow_dates_and_floats(dtype):
    pytest.importorskip("pyarrow")
    dates = pd.Series(pd.to_datetime(["2024-01-01", "2024-01-03"], utc=True)).astype(dtype)
    sheet = read_table({"date": dates, "x": pd.Series([0.1, None], dtype="float32[pyarrow]")})
    assert np.diff(sheet.times("date", "days")).tolist() == [2]
    np.testing.assert_equal(sheet.numbers("x", missing=True), [0.1, np.nan])


@pytest.mark.parametrize("suffix", [".csv", ".parquet"])
def test_a_name_like_a_formula_is_written_as_text_and_read_back(tmp_path, suffix):
    names = ["'=2", "+a", "-5", "=1+1", "@b", "plain"]
    frame = pl.DataFrame({"unit": names, "rul": LIVES, "pred": LIVES})
    rw.read_predictions({"=old": frame, "new": frame}).write(path := tmp_path / f"p{suffix}")
    again = rw.read_predictions(path)
    assert (again.names, sorted(again.models[0].units)) == (("=old", "new"), names)
    if suffix == ".csv":
        written = pl.read_csv(path, infer_schema=False).select("model", "unit")
        assert not any(cell[0] in "=+-@" for row in written.rows() for cell in row)


def test_predict_writes_such_a_name_as_text(cli, example_folder):
    readings = pl.read_csv("readings.csv", infer_schema=False)
    unit = pl.nth(0)
    readings.filter(unit == unit.first()).with_columns(unit.str.replace(".*", "=1+1")).write_csv(
        "r.csv"
    )
    cli.json("predict", "r.csv", "--model", "model.toml", "--out", "p.csv")
    assert set(pl.read_csv("p.csv")["unit"]) == {"'=1+1"}
    assert read_table("p.csv").groups(["unit"])[1].tolist() == ["=1+1"]


@pytest.mark.parametrize("orient", ["records", "lines", "columns", "index", "split", "table"])
def test_json_in_any_layout(kind, tmp_path, orient):
    frame, read = kind
    lines = orient == "lines"
    options = {"index": False} if orient == "table" else {}
    table = pd.DataFrame(frame.to_dict(as_series=False))
    table.to_json(tmp_path / "t", orient="records" if lines else orient, lines=lines, **options)
    assert read(tmp_path / "t").tolist() == LIVES


def test_records_in_python_and_json_that_is_no_table(tmp_path):
    assert read_lives([{"time": life} for life in LIVES]).records.lower.tolist() == LIVES
    for text, code in (('[{"a": 1},', "broken_json"), (json.dumps({"a": 1}), "json_not_a_table")):
        (tmp_path / "t").write_text(text)
        with refused(code):
            read_table(tmp_path / "t")


@pytest.mark.parametrize("blank", ["-", "n.a.", "N/A"])
@pytest.mark.parametrize(
    "numbers", [[1.25e-10, 3.5e-10, 2e-11], [2.875, 1.125, 3.375], [0.1234567890123, 1e15, 7.0]]
)
def test_numbers_beside_a_word_in_a_workbook_stay_exact(tmp_path, blank, numbers):
    with xlsxwriter.Workbook(tmp_path / "t.xlsx") as book:
        book.add_worksheet().write_column(0, 0, ["score", *numbers[:2], blank, numbers[2]])
        book.worksheets()[0].write_column(0, 1, ["unit", *"ABCD"])
    read = read_table(tmp_path / "t.xlsx").numbers("score", missing=True)
    np.testing.assert_array_equal(read, [*numbers[:2], np.nan, numbers[2]])


@pytest.mark.parametrize("suffix", [".xlsx", ".csv"])
def test_an_error_among_ages_beside_dates_is_refused_by_name(tmp_path, suffix):
    steps = np.tile(np.arange(1, 5), 3)
    rows = {"unit": np.repeat(list("ABC"), 4), "age": 100 + 10 * steps, "true_rul": 45 - 10 * steps}
    rows |= {"date": (np.datetime64("2024-01-01") + 10 * steps).astype(str)}
    frame, path = pl.DataFrame(rows | {"predicted_rul": 47 - 10 * steps}), tmp_path / f"t{suffix}"
    if suffix == ".xlsx":
        workbook(path, frame, {"B4": "#DIV/0!"})
    else:
        path.write_text(frame.write_csv().replace(",130,", ",#DIV/0!,", 1))
    for time_unit in (None, "days"):
        with pytest.raises(rw.InputError, match=r"(B4|Row 4 ).*#DIV/0!"):
            rw.read_predictions(path, time_unit=time_unit)


def test_a_parquet_folder(kind, tmp_path):
    frame, read = kind
    frame[:3].write_parquet(tmp_path / "part.2.parquet")
    frame[3:].write_parquet(tmp_path / "part.10.parquet")
    (tmp_path / "_SUCCESS").touch()
    assert sorted(read(tmp_path)) == sorted(read(frame))


def test_a_parquet_folder_for_each_unit(tmp_path):
    rows = {"unit": list("AABB"), "time": [1, 2] * 2, "true_rul": [2, 1, 4, 3]}
    pd.DataFrame(rows | {"predicted_rul": [3, 1, 4, 2]}).to_parquet(tmp_path, partition_cols="unit")
    (model,) = rw.read_predictions(tmp_path).models
    assert dict(zip(model.units, model.life, strict=True)) == {"A": 3, "B": 5}


def test_a_folder_that_holds_no_one_table(tmp_path):
    with refused("folder_without_table"):
        read_table(tmp_path)
    pl.DataFrame({"time": LIVES}).write_parquet(tmp_path / "a.parquet")
    pl.DataFrame({"unit": ["A"]}).write_parquet(tmp_path / "b.parquet")
    with refused("broken_parquet_folder"):
        read_table(tmp_path)


def test_a_dask_frame(kind):
    frame, read = kind
    assert read(dd.from_pandas(frame.to_pandas(), npartitions=2)).tolist() == read(frame).tolist()
