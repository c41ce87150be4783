# Writes tests/testthat/files/from-1904.xls, a BIFF8 workbook that counts its days from 1904.
# `make data` installs xlwt and runs it.
from datetime import datetime

import xlwt

days: list[datetime] = [datetime(2020, 1, 9), datetime(2020, 1, 10), datetime(2020, 1, 14)]
closes: list[float] = [1234.5, 998.25, 1049]
origin: datetime = datetime(1904, 1, 1)

book: xlwt.Workbook = xlwt.Workbook()
book.dates_1904 = True
sheet: xlwt.Worksheet
for name, style in [("dates", "YYYY-MM-DD"), ("serials", "General")]:
    sheet = book.add_sheet(name)
    sheet.write(0, 0, "Date")
    sheet.write(0, 1, "Close")
    for row, (day, close) in enumerate(zip(days, closes), 1):
        sheet.write(row, 0, (day - origin).days, xlwt.easyxf(num_format_str=style))
        sheet.write(row, 1, close)

sheet = book.add_sheet("times")
for column, name in enumerate(["Date", "Time", "Close"]):
    sheet.write(0, column, name)
for row, hour in enumerate([9, 12, 18], 1):
    sheet.write(row, 0, (days[0] - origin).days, xlwt.easyxf(num_format_str="YYYY-MM-DD"))
    sheet.write(row, 1, hour / 24, xlwt.easyxf(num_format_str="hh:mm"))
    sheet.write(row, 2, closes[row - 1])
book.save("tests/testthat/files/from-1904.xls")
