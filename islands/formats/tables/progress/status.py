"""What the words in a column of statuses mean."""

import re
from functools import lru_cache

from islands.formats.cells.values import Cell, folded, text_of

# OPEN is said of work that may have begun, and RELEASED says nothing of that.
RELEASED, WAITING, OPEN, UNDER_WAY, PAUSED, ON_HOLD, FINISHED, CANCELLED, UNKNOWN = range(9)
_NOT_NEEDED = "skipped notneeded notrequired 跳过 不需要 无需 entfällt nichtnötig nichterforderlich"
_OF_WORK = {
    RELEASED: "released confirmed submitted approved firm created changed 已下达 已确认 "
    "freigegeben frei eröffnet",
    WAITING: "new notstarted planned ready pending waiting todo scheduled queued proposed "
    "waitingforanotherwo waitingforcomponents 未开始 未开工 待加工 待生产 计划 已计划 新建 neu "
    "geplant bereit wartend",
    OPEN: "open active 未完成 offen",
    PAUSED: "paused pause interrupted partial partiallycomplete partiallycompleted partiallydone "
    "partlydone incomplete unfinished 暂停 已暂停 中断 部分完成 pausiert unterbrochen teilfertig",
    ON_HOLD: "onhold hold held suspended stopped blocked 挂起 angehalten",
    UNDER_WAY: "inprogress inprocess workinprogress wip started running progress 进行中 加工中 "
    "生产中 已开工 已开始 inarbeit inbearbeitung begonnen gestartet läuft laufend",
    FINISHED: "finished done complete completed closed shipped delivered toclose teco 完成 已完成 "
    "完工 已完工 已关闭 关闭 已发货 fertig erledigt abgeschlossen beendet geschlossen geliefert",
    CANCELLED: "cancelled canceled cancel void deleted scrapped rejected 取消 已取消 作废 已作废 "
    f"报废 storniert abgebrochen gelöscht verschrottet reversed aborted {_NOT_NEEDED}",
}
_OF_MACHINES = {
    RELEASED: "active available ok up running production idle inservice operational working online "
    "released inuse ready 正常 可用 启用 运行 运行中 空闲 在用 aktiv verfügbar inbetrieb "
    "betriebsbereit",
    CANCELLED: "outofservice outoforder inactive down broken retired decommissioned disabled "
    "archived scrapped unavailable offline 停用 报废 故障 禁用 不可用 ausserbetrieb inaktiv defekt "
    "stillgelegt gesperrt closed",
}


@lru_cache(1024)
def status_of(cell: Cell, is_machine: bool = False) -> int:
    word, words = _word(cell), _OF_MACHINES if is_machine else _OF_WORK
    return next((key for key in words if word in words[key].split()), UNKNOWN if word else RELEASED)


def is_not_needed(cell: Cell) -> bool:
    """Other ways of being cancelled are said of a clocking, and leave its step to be done."""
    return _word(cell) in _NOT_NEEDED.split()


def _word(cell: Cell) -> str:
    return re.sub(r"[\W_]", "", folded(cell))


def unknown_status(cell: Cell) -> str:
    word = text_of(cell) if text_of(cell).isalnum() else f'"{text_of(cell)}"'
    return (
        f"the status {text_of(cell)!r} could be open or closed; say which with "
        f"read.open_status={word} or read.closed_status={word}"
    )
