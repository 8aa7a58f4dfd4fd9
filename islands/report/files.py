"""Everything that a finished run leaves in its folder."""

from pathlib import Path

from islands.formats.runs import folder as names
from islands.formats.runs.results import schedule_rows, write_front, write_result
from islands.formats.writing import write_csv
from islands.report.charts.gantt import draw_gantt
from islands.report.charts.scatter import draw_front
from islands.report.page import write_page
from islands.report.text.words import heading
from islands.result.data import ResultData


def write_result_files(result: ResultData, place: Path, pictures: bool = True) -> None:
    write_result(result, place / names.RESULT)
    write_front(result, place / names.FRONT)
    chosen = result.recommended
    timetable = result.timetable(chosen)
    write_csv(place / names.SCHEDULE, schedule_rows(result.shop, timetable))
    if pictures:
        write_page(result, place / names.PAGE, chosen)
        headings = [heading(name, result.shop.units) for name in result.objectives]
        draw_front(headings, result.values, chosen.id - 1).save(place / names.FRONT_PICTURE)
        gantt = draw_gantt(result.shop, timetable, f"Schedule {chosen.id}")
        gantt.save(place / names.GANTT_PICTURE)
