"""Everything that a finished run leaves in its folder."""

from pathlib import Path

from islands.formats import folder as names
from islands.formats.results import schedule_rows, write_front, write_result
from islands.formats.shop_json import write_shop_json
from islands.formats.writing import write_csv
from islands.report.gantt import draw_gantt
from islands.report.page import write_page
from islands.report.scatter import draw_front
from islands.report.words import heading
from islands.result.data import ResultData


def write_result_files(result: ResultData, folder: Path, pictures: bool = True) -> None:
    write_result(result, folder / names.RESULT)
    if not (folder / names.SHOP).exists():  # A checkpoint vouches for the one that is there.
        write_shop_json(result.shop, folder / names.SHOP)
    write_front(result, folder / names.FRONT)
    chosen = result.recommended
    timetable = result.timetable(chosen)
    if pictures:
        write_page(result, folder / names.PAGE, chosen)
        headings = [heading(name, result.shop.units) for name in result.objectives]
        draw_front(headings, result.values, chosen.id - 1).save(folder / names.FRONT_PICTURE)
        draw_gantt(result.shop, timetable, f"Schedule {chosen.id}").save(
            folder / names.GANTT_PICTURE
        )
    # Last, so that it shows the folder to be whole.
    write_csv(folder / names.SCHEDULE, schedule_rows(result.shop, timetable))
