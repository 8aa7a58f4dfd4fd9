"""Which kind of table a row of headers begins."""

import re
from collections.abc import Sequence

from islands.formats.cells.headers import TRIANGLE, Header
from islands.formats.cells.values import folded
from islands.formats.cells.weeks import names_days
from islands.shop.model.machine import RATES

_SHIFTS_NAME = re.compile(
    r"shift|overtime|working.?(hours|time)|班次|排班|加班|schicht|überstunden|arbeitszeit", re.I
)
_DOWNTIME_NAME = re.compile(
    r"down|maintenance|absen|leave|停机|维修|请假|缺勤|stillstand|wartung|abwesen|urlaub", re.I
)
_HOLIDAYS_NAME = re.compile(r"holiday|clos(ed|ure)|shutdown|假|feiertag|ferien", re.I)
_SETUPS_NAME = re.compile(r"set.?up|changeover|换型|换模|rüst|ruest", re.I)
_OPERATORS_NAME = re.compile(
    r"operator|worker|people|staff|skill|人员|员工|操作|技能|mitarbeiter|bediener|personal", re.I
)
_CALENDAR_NAME = re.compile(r"calendar|kalender|日历", re.I)
_TOOLS_NAME = re.compile(r"^(tool(s|ing)?|fixtures|工具|工装|werkzeuge?)$", re.I)
_STOCK_NAME = re.compile(r"stock|inventory|spares|rotables|库存|备件|lager|bestand", re.I)
_OTHER_NAME = re.compile(
    r"machine|job|order|routing|operation|calendar|设备|订单|工艺|工序"
    r"|maschine|auftr|arbeitspl|arbeitsg|vorg[aä]ng|kalender",
    re.I,
)
_DATE = re.compile(r"(\w+ )?\d{1,4}([-./])\d\d?\2\d{2,4}( 00:00:00)?")
_IN_MINUTES = re.compile(r"[\s_]*min$", re.I)
_PRICES = "cost", "price", "kosten", "preis", "成本", "费用"  # Beside an operation, not a rate.
_PIECE_PRICES = "unitcost", "unitprice", "单价", "单位成本"
_TIMES = {"time", "setup", *TRIANGLE}
_OF_ORDERS = {
    "release",
    "due",
    "promised",
    "ordered",
    "weight",
    "priority",
    "family",
    "quantity",
    "batch_size",
    "status",
}
_COUNTS = "count", "anzahl"  # Of machines in their table, and elsewhere of pieces.


def kind_of(headers: Sequence[Header], name: str) -> str:
    """The kind of table that has these headers, or an empty text. Its name settles a doubt."""
    fields = {header.field for header in headers}
    if corner_of(headers, name) is not None:
        return "setups"
    if _is_rota(headers):
        return "shifts"
    is_of_items = fields & {"part", "name"} and not fields & {
        "job",
        "operation",
        "machine",
        "due",
        *_TIMES,
    }
    is_stock = _STOCK_NAME.search(name) and fields & {"quantity", "capacity"}
    if is_of_items and (is_stock or fields & {"on_hand", "lead_time"}):
        return "stock"
    if fields & {"job", "part"}:
        return _kind_of_work({header.field for header in in_context(headers, "jobs")})
    is_named = fields & {"tools", "name"} and _TOOLS_NAME.search(name)
    is_counted = "tools" in fields and "name" not in fields and fields & {"capacity", "quantity"}
    if (is_counted or is_named) and not fields & {"machine", "group", "operator", "start", "from"}:
        return "tools"
    is_of_calendar = fields & {"day", "date"} or _DOWNTIME_NAME.search(name)
    if "from" in fields and fields & {"to", "after"} and fields & _TIMES and not is_of_calendar:
        return "setups"
    starts, on_machine = (
        fields & {"start", "from", "start_date"},
        fields & {"machine", "group", "operator", "tools"},
    )
    is_dated = starts or fields & {"date", "day"}
    if _HOLIDAYS_NAME.search(name) and is_dated:
        return "downtime" if "operator" in fields else "holidays"
    if "date" in fields and on_machine and _DOWNTIME_NAME.search(name):
        return "downtime"
    if fields & {"day", "date"} and "time" in fields and _SHIFTS_NAME.search(name):
        return "shifts"
    if starts and not fields & {*RATES}:
        has_day = "day" in fields or ("date" in fields and not on_machine) or "break" in fields
        is_of_shifts = _SHIFTS_NAME.search(name) and fields & {"end", "to", "time"}
        if (has_day or is_of_shifts) and not (on_machine and _DOWNTIME_NAME.search(name)):
            return "shifts"
        if on_machine or _DOWNTIME_NAME.search(name):
            return "downtime"
    is_of_people = bool(_OPERATORS_NAME.search(name)) and fields & {"operator", "name"}
    has_skills = "operator" in fields and fields & {"machine", "group", "skills"}
    if (
        (is_of_people or has_skills)
        and not fields & {"power", "idle_power", "set_up_for"}
        and ("capacity" not in fields or is_of_people or headers[0].field == "operator")
        and sum(bool(h.text) for h in headers) > 1
    ):
        return "operators"
    of_calendar = fields & {"start_date", "time_zone"}
    if of_calendar and all(header.field in of_calendar for header in headers if header.text):
        return "calendar"
    if _CALENDAR_NAME.search(name) and (
        of_calendar or ("start" in fields and fields.isdisjoint({"end", "to"}))
    ):
        return "calendar"
    if "name" in fields and not on_machine and fields & {"due", "promised", "release", "priority"}:
        return "jobs"
    if fields & {"machine", "name"} and "group" in fields:
        return "machines"
    about_machines = fields & {*RATES, "capacity", "set_up_for"} or (
        on_machine and fields & {"status", "quantity", "batch_size", "mtbf"}
    )
    return "machines" if fields & {"machine", "name", "group"} and about_machines else ""


def names_a_table(name: str) -> bool:
    kinds = _SHIFTS_NAME, _DOWNTIME_NAME, _HOLIDAYS_NAME, _SETUPS_NAME, _OPERATORS_NAME, _OTHER_NAME
    return any(kind.search(name) for kind in (*kinds, _TOOLS_NAME, _STOCK_NAME))


def day_columns(headers: Sequence[Header]) -> list[int]:
    """Those that are headed by days of the week or by dates, if there are several."""
    columns = [i for i, h in enumerate(headers) if _DATE.fullmatch(h.text) or names_days(h.text)]
    return columns if len(columns) > 1 else []


def _is_rota(headers: Sequence[Header]) -> bool:
    if not (days := day_columns(headers)):
        return False
    fields = {header.field for i, header in enumerate(headers) if i not in days}
    has_skills = "operator" in fields and fields & {"machine", "group", "skills"}
    if has_skills or fields & {"job", "part", "operation", *RATES}:
        return False
    if _DATE.fullmatch(headers[days[0]].text):  # A row of downtime has a name and two dates.
        return len(days) > 2 and bool(fields & {"machine", "group", "operator", "name"})
    return len(days) > 2 or bool(fields - {""})


def _kind_of_work(fields: set[str]) -> str:
    is_worked = fields & {"machine", *_TIMES}
    if ("needed" in fields or {"choice", "route"} <= fields) and not fields & {"group", *is_worked}:
        return "findings"
    if "operation" in fields or ("label" in fields and (is_worked or not fields & _OF_ORDERS)):
        is_progress = fields & {"start", "from", "start_date"} and not fields & _TIMES
        return "progress" if is_progress else "operations"
    if fields & {"machine", "group"} and fields & _TIMES:
        return "operations"
    return "jobs" if fields & {*_OF_ORDERS, "after"} or {"job", "part"} <= fields else ""


def corner_of(headers: Sequence[Header], name: str) -> int | None:
    """In a matrix of setups, the column that names the rows. Those after it are families."""
    corner = int(bool(headers) and headers[0].field in ("machine", "group"))
    fields = [header.field for header in headers[corner:]]
    if len(fields) < 2 or not headers[corner + 1].text:
        return None
    if fields[0] in ("from_to", "to_from"):
        return corner
    is_bare = fields[0] in ("from", "family", "setup") or not headers[corner].text
    is_list = {"to", "after", "time", "from"} & set(fields[1:])
    return corner if _SETUPS_NAME.search(name) and is_bare and not is_list else None


def in_context(headers: Sequence[Header], kind: str) -> list[Header]:
    def meant(header: Header) -> Header:
        if kind != "machines" and folded(header.text) in _COUNTS:
            return header._replace(field="quantity")
        if kind == "jobs" and header.field == "earliest_start":
            return header._replace(field="release")
        if kind == "operations" and folded(header.text) in _PRICES and "/" not in header.unit:
            return header._replace(field="cost")
        if kind == "operations" and folded(header.text) in _PIECE_PRICES and "/" not in header.unit:
            return header._replace(field="cost_per_piece")
        if header.field == "optimistic" and is_alone and (name := _IN_MINUTES.sub("", header.text)):
            return (
                Header(name, "time", "min", basis=header.basis) if name != header.text else header
            )
        return header

    # Without a greatest time beside it, time_min is in minutes.
    is_alone = not {"time", "likely", "pessimistic"} & {header.field for header in headers}
    return list(map(meant, headers))
