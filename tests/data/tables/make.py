"""Writes this folder's tables of column types and cell formats, each with the library that users would take.

Run it here, with pandas, pyarrow, polars, duckdb, openpyxl and xlsxwriter installed.
The values are those of tests/suite/table_types.rs.
"""

import datetime as dt
from decimal import Decimal

import duckdb
import openpyxl
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq
import xlsxwriter

HILLS = ["0.125", "-0.25", "0.5", "0"]
COAST = ["0.75", "0.0625", "-0.5", "0.25"]
UTC = pd.date_range("2022-11-06 04:00", periods=6, freq="h", tz="UTC")
LOCAL = UTC.tz_convert("America/Chicago").tz_localize(None)
HOURS = pd.DataFrame(
    {
        "hills_actual": [90, 120, 100, 150, 75, 50],
        "hills_forecast": 100,
        "coast_actual": [50.5, 40, 60, 45, 55, 70],
        "coast_forecast": 50,
        "temperature": [5, 1, 4, 2, 9, 7.5],
    }
)


def scenarios(name: str, hills: pa.DataType, coast: pa.DataType, **options: bool) -> None:
    def column(texts: list[str], kind: pa.DataType) -> pa.Array:
        return pa.array([Decimal(text) if pa.types.is_decimal(kind) else float(text) for text in texts], kind)

    others = {"tags": [[1], [], None, [2, 3]], "checked": [True, False, None, True], "empty": pa.nulls(4)}
    table = pa.table({"hills": column(HILLS, hills), "coast": column(COAST, coast), **others})
    pq.write_table(table, f"{name}.parquet", write_statistics=False, **options)


def history(name: str, times: dict[str, object], **options: bool) -> None:
    table = pa.table({**times, **HOURS})
    pq.write_table(table, f"{name}.parquet", write_statistics=False, **options)


def parquet_files() -> None:
    scenarios("decimal", pa.decimal128(20, 4), pa.decimal256(50, 6))
    scenarios(
        "decimal_bare", pa.decimal128(5, 4), pa.decimal256(50, 6), store_schema=False, store_decimal_as_integer=True
    )
    scenarios("half", pa.float16(), pa.float32())
    scenarios("half_bare", pa.float16(), pa.float16(), store_schema=False)
    pl.DataFrame({"hills": HILLS, "coast": COAST}).cast(
        {"hills": pl.Categorical, "coast": pl.Enum(COAST)}
    ).write_parquet("enum.parquet")

    history("int96", {"time": UTC}, use_deprecated_int96_timestamps=True, store_schema=False)
    history("int96_local", {"time": LOCAL}, use_deprecated_int96_timestamps=True)
    # Older versions of pyarrow kept only pandas' record of the types.
    table = pa.Table.from_pandas(HOURS.assign(time=LOCAL))
    with pq.ParquetWriter("int96_pandas.parquet", table.schema, flavor="spark", store_schema=False) as writer:
        writer.write_table(table)
        writer.add_key_value_metadata({"pandas": table.schema.metadata[b"pandas"]})
    HOURS.assign(time=pd.Categorical(LOCAL.astype(str))).to_parquet("category.parquet")
    history("time32", {"date": pa.array(LOCAL.date, pa.date64()), "time": pa.array(LOCAL.time, pa.time32("s"))})
    history("duration", {"date": LOCAL.normalize(), "time": LOCAL - LOCAL.normalize()})
    history("binary", {"time": [str(time).encode() for time in LOCAL]}, store_schema=False)
    history("short", {"time": UTC - pd.Timedelta(milliseconds=2)})
    frame = HOURS.assign(local=LOCAL)
    rows = duckdb.from_df(frame).select('"local"::date as date, "local"::time as time, * exclude "local"')
    rows.write_parquet("time64.parquet")
    frame = HOURS.assign(date=LOCAL.date, time=LOCAL.time)
    pq.write_to_dataset(
        pa.Table.from_pandas(frame).replace_schema_metadata(), "by_date", ["date"], basename_template="part-{i}.parquet"
    )


def workbooks() -> None:
    book = openpyxl.Workbook()
    book.active.append(["hills (%)", "coast (%)"])
    # Percent formats of a share, then formats that only add the sign or a blank of its width.
    formats = [("0.0%", 1), ("0%;[Red]-0%", 1), ('0.0"%"', 100), ("0.0_%", 100)]
    for row, (hills, coast, (code, scale)) in enumerate(zip(HILLS, COAST, formats), start=2):
        book.active.cell(row, 1, float(hills) * scale).number_format = code
        book.active.cell(row, 2, float(coast) * scale).number_format = code
    book.save("percent.xlsx")

    book = openpyxl.Workbook()
    book.active.append(["hills", "coast"])
    for hills, coast in zip(HILLS, COAST):
        book.active.append([float(hills), float(coast)])
    book.active["A2"].number_format = book.active["B3"].number_format = "0.00%"
    book.save("some_percent.xlsx")

    with xlsxwriter.Workbook("drift.xlsx") as book:
        sheet, shown = book.add_worksheet(), book.add_format({"num_format": "yyyy-mm-dd hh:mm"})
        sheet.write_row(0, 0, ["time (UTC)", *HOURS])
        # What a year of `=A2+1/24` has come to.
        serial = (dt.datetime(2022, 11, 6, 4) - dt.datetime(1899, 12, 30)) / dt.timedelta(days=1) - 2e-8
        for row, values in enumerate(HOURS.itertuples(index=False), start=1):
            sheet.write_number(row, 0, serial + (row - 1) / 24, shown)
            sheet.write_row(row, 1, values)

    with xlsxwriter.Workbook("formulas.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["hills", "coast", "ridge"])
        sheet.write_row(1, 0, [0.125, 0.75, "=A2/2"])

    book = openpyxl.Workbook()
    book.active.append(["Date", "Hour Ending", *HOURS])
    for start, values in zip(LOCAL, HOURS.itertuples(index=False)):
        book.active.append([start.date(), dt.timedelta(hours=start.hour + 1), *values])
    book.save("hour_ending.xlsx")


parquet_files()
workbooks()
