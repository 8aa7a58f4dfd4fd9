"""What a header means, and which kind of table a row of headers begins."""

import re
from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import NamedTuple
from unicodedata import normalize

from islands.formats.cells import Cell
from islands.formats.units import time_unit
from islands.shop.errors import InputError, check_choice
from islands.shop.machine import RATES

# For each field, the clearest word first. Case, spaces and endings such as "no." do not count.
_SYNONYMS = {
    "job": "job 工件 作业 任务 workorder productionorder order wo 工单 订单 lot batch core serial "
    "workpiece part item product component 零件 产品",
    "operation": "operation op 工序 step sequence seq stage task process activity 工步 步骤 顺序",
    "label": "label operationname opname stepname operationdescription 工序名称 工序名 "
    "description 工序内容",
    "machine": "machine 设备 机器 机床 resource equipment workstation station eligiblemachine "
    "alternativemachine maschine 加工设备 可选设备 可用设备 资源",
    "group": "group machinegroup resourcegroup machinetype workcenter workcentre 设备组 设备类型 "
    "工作中心 type 组 组别 类型",
    "time": "time duration processingtime processtime proctime runtime cycletime operationtime "
    "machiningtime setuptime setup changeover 换型时间 准备时间 "
    "fuzzytime estimate hours minutes 时间 加工时间 工时 作业时间 时长 模糊加工时间",
    "optimistic": "optimistic bestcase best min minimum shortest low lower lowerbound opt a 乐观 "
    "最乐观 最短 最小 下限",
    "likely": "likely mostlikely mostprobable probable mode typical normal nominal expected mid "
    "ml b m 最可能 最有可能 可能 正常",
    "pessimistic": "pessimistic worstcase worst max maximum longest high upper upperbound pess c "
    "悲观 最悲观 最长 最大 上限",
    "time_unit": "timeunit unit uom 单位 时间单位",
    "power": "power runningpower runpower operatingpower processingpower workingpower activepower "
    "ratedpower powerrunning powerconsumption 运行功率 加工功率 工作功率 额定功率 功率",
    "idle_power": "idlepower standbypower noloadpower poweridle idlingpower idle standby 空载功率 "
    "待机功率 空闲功率",
    "cost_rate": "costrate cost rate machinerate machinecost unitcost processingcost operatingcost "
    "price unitprice 加工单价 单价 加工成本 成本 费率 费用 加工费用 单位成本",
    "power_unit": "powerunit",
    "cost_unit": "costunit currency 货币",
    "start": "start actualstart starttime started begin beginn 开始 开始时间 实际开始",
    "end": "end enddate actualend endtime finish finished ende 结束 结束时间 实际结束",
    "release": "release releasedate releasetime released arrival arrivaldate arrives ready "
    "available earlieststart 释放时间 到达时间 到达 投放时间",
    "due": "due duedate duetime deadline delivery deliverydate 交货期 交期 截止时间 截止日期",
    "weight": "weight importance penalty 权重",
    "family": "family jobfamily productfamily setupfamily 产品族 工件族 族 系列",
    "from": "from fromfamily before previous von 从 前",
    "to": "to tofamily until next bis 到 至 后",
    "after": "after predecessor preceding precededby dependson dependency dependencies "
    "prerequisite requires follows waitsfor previousoperation previousstep 紧前工序 前置工序 "
    "前道工序 前序工序 前序 前置任务 前置 vorgänger vorgaenger nach",
    "capacity": "capacity numberofmachines machinecount parallelmachines count 台数 设备数量 "
    "容量 产能 kapazität kapazitaet anzahl",
    "break": "break breaktime lunch lunchbreak pause pausenzeit mittagspause 休息 休息时间 午休",
    "date": "date holiday holidaydate 日期 节假日 假期 datum feiertag",
    "day": "day weekday dayofweek 星期 工作日 wochentag tag",
    "start_date": "startdate planstart 开始日期",
    "name": "name id code 名称 编号",
}
FIELDS = tuple(field for field in _SYNONYMS if field != "name")
TRIANGLE = ("optimistic", "likely", "pessimistic")
_WORDS = {
    word: (field, rank)
    for field, words in _SYNONYMS.items()
    for rank, word in enumerate(words.split())
}
_COSTS = _SYNONYMS["cost_rate"].split()
_ENDINGS = (
    "s",
    "no",
    "nr",
    "num",
    "number",
    "id",
    "name",
    "code",
    "编号",
    "代码",
    "名称",
    "序号",
    "号",
    "名",
)
_TIME_WORD = re.compile(r"(processing)?time|duration|estimate|value|^t(?=m)|加工|时间|工时|值")
_SHIFTS_NAME = re.compile(
    r"shift|overtime|working.?(hours|time)|班次|排班|加班|schicht|überstunden|arbeitszeit", re.I
)
_DOWNTIME_NAME = re.compile(r"down|maintenance|停机|维修|stillstand|wartung", re.I)
_HOLIDAYS_NAME = re.compile(r"holiday|假|feiertag|ferien", re.I)
_BRACKETED = re.compile(r"(.*?)\s*/?\s*[(\[【](.*)[)\]】]\s*[*:]?")


class Header(NamedTuple):
    text: str  # Without its unit.
    field: str = ""  # Empty if the header is unknown.
    unit: str = ""
    rank: int = 0  # Of two headers for one field, the lower is the clearer.


class Vocabulary:
    def __init__(self, columns: Mapping[str, str]) -> None:
        """`columns` gives the user's own header for any of the fields."""
        for field, header in columns.items():
            check_choice("columns", field, FIELDS)
            if not isinstance(header, str) or not _key(header):
                raise InputError(f"columns.{field}: expected a header, got {header!r}")
        self._own = {_key(header): (field, -1) for field, header in columns.items()}
        self.header = lru_cache(1 << 16)(self._header)

    def _header(self, cell: Cell) -> Header:
        if not isinstance(cell, str) or len(cell) > 80:
            return Header("")
        text = " ".join(normalize("NFKC", cell).split())
        bracketed = _BRACKETED.fullmatch(text)
        for name, unit in _readings(text, bracketed):
            key = _key(name)
            if (
                meaning := self._own.get(key)
                or (_key(text) in self._own and self._own[_key(text)])
                or _meaning(key)
            ):
                return Header(
                    name, meaning[0], unit or time_unit(key * (len(key) > 3)) or "", meaning[1]
                )
        if bracketed and time_unit(bracketed[2]):
            return Header(bracketed[1], unit=bracketed[2])
        return Header(text)


def kind_of(headers: Sequence[Header], name: str) -> str:
    """The kind of table that has these headers, or an empty text. Its name settles a doubt."""
    fields = {header.field for header in headers}
    if "job" in fields and fields & {"operation", "label"}:
        is_progress = "start" in fields and not fields & {"time", *TRIANGLE}
        return "progress" if is_progress else "operations"
    if "job" in fields and "machine" in fields and fields & {"time", *TRIANGLE}:
        return "operations"
    if "job" in fields:
        return "jobs" if fields & {"release", "due", "weight", "family", "after"} else ""
    is_pair = "from" in fields and fields & {"to", "after"}
    if is_pair and fields & {"time", *TRIANGLE} and not fields & {"day"}:
        return "setups"
    starts, on_machine = fields & {"start", "from", "start_date"}, fields & {"machine", "group"}
    if _HOLIDAYS_NAME.search(name) and (starts or fields & {"date", "day"}) and not on_machine:
        return "holidays"
    if starts and not fields & {*RATES}:
        has_day = "day" in fields or ("date" in fields and not on_machine) or "break" in fields
        is_named = _SHIFTS_NAME.search(name) and fields & {"end", "to"}
        if (has_day or is_named) and not (on_machine and _DOWNTIME_NAME.search(name)):
            return "shifts"
        if "machine" in fields:
            return "downtime"
    if fields - {""} == {"start_date"} and sum(bool(header.text) for header in headers) == 1:
        return "calendar"
    if fields & {"machine", "name"} and fields & {*RATES, "group", "capacity"}:
        return "machines"
    return ""


def _readings(text: str, bracketed: re.Match[str] | None) -> list[tuple[str, str]]:
    """The ways to split a header into a name and a unit, the likeliest first."""
    if bracketed:
        both = [(f"{bracketed[2]} {bracketed[1]}", "")] * (not time_unit(bracketed[2]))
        return [*both, (bracketed[1], bracketed[2].strip())]
    readings = [(text, "")]
    if hourly := re.fullmatch(r"(?:hourly|每?小时)[ _]?(.+)", text, re.I):
        readings.append((hourly[1], "/h"))
    words = text.replace("_", " ")
    for gap in re.finditer(r"\s+in\s+|[\s,/]+", words):
        name, unit = words[: gap.start()], words[gap.end() :]
        if time_unit(unit) or re.fullmatch(r"k?w|\S*\s*(/|per\s).*|[$€£¥元]|eur|usd", unit, re.I):
            per = "/" if gap[0] == "/" and time_unit(unit) and _key(name) in _COSTS else ""
            readings.append((name, per + unit))
    return readings


def _meaning(key: str) -> tuple[str, int] | None:
    if meaning := _WORDS.get(key):
        return meaning
    bare = _WORDS.get(_TIME_WORD.sub("", key))
    if bare and bare[0] in TRIANGLE:
        return bare
    stems = (_WORDS.get(key.removesuffix(ending)) for ending in _ENDINGS)
    return next((stem for stem in stems if stem and stem[0] not in TRIANGLE), None)


def _key(text: str) -> str:
    return re.sub(r"[\W_]", "", normalize("NFKC", text).casefold())
