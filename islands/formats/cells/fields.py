"""Every column that we read, declared once: its kind of value, its headers, and its rule for lots.

Headers are in English, Chinese and German, and the clearest comes first. Case, spaces and endings
such as "no." do not count.
"""

import re
from enum import Enum, auto
from typing import NamedTuple

from islands.formats.cells.basis import PIECE, TOTAL

BY_TABLE = "by table"  # For each piece in a routing, and else for the whole order.


class Kind(Enum):
    KEY = auto()  # A name in which any word may mean something, such as - or none.
    NAME = auto()
    TIME = auto()  # In which a day is one of the machine's working days.
    WAIT = auto()  # A time by the clock.
    COUNT = auto()
    SIZE = auto()
    MONEY = auto()
    RATE = auto()
    DATE = auto()
    CLOCK = auto()  # A time of day, or a span of them.
    NUMBER = auto()
    FLAG = auto()


class Field(NamedTuple):
    kind: Kind
    headers: str
    lot: str = ""  # What a value is for unless it says so. Without this, it cannot be for a piece.


FIELDS = {
    "job": Field(
        Kind.KEY,
        "job 工件 作业 任务 workorder productionorder manufacturingorder fertigungsauftrag "
        "auftrag auftrags order wo mo 工单 生产订单 订单 lot batch los core serial workpiece "
        "werkstück reference salesorder",
    ),
    "part": Field(
        Kind.NAME,
        "part item product component article sku itemtomanufacture productionitem 零件 产品 物料 "
        "品号 料号 teil teile artikel produkt bauteil sachnummer material routing arbeitsplan "
        "billofmaterial bom",
    ),
    "operation": Field(
        Kind.KEY,
        "operation op 工序 step sequence seq stage task process activity 工步 步骤 顺序 vorgang "
        "vorgangs arbeitsgang avo schritt arbeitsschritt folge reihenfolge",
    ),
    "label": Field(
        Kind.KEY,
        "label operationname opname stepname operationdescription 工序名称 工序名 vorgangstext "
        "vorgangsbezeichnung description 工序内容 描述 bezeichnung beschreibung kurztext",
    ),
    "machine": Field(
        Kind.NAME,
        "machine 设备 机器 机床 resource equipment workstation station eligiblemachine "
        "alternativemachine maschine maschinen anlage ressource 加工设备 可选设备 可用设备 资源",
    ),
    "group": Field(
        Kind.NAME,
        "group machinegroup resourcegroup machinetype workcenter workcentre workstationtype "
        "设备组 设备类型 工作中心 arbeitsplatz maschinengruppe gruppe type 组 组别 类型",
    ),
    "operator": Field(
        Kind.NAME,
        "operator worker employee person technician staff 操作员 操作工 操作者 员工 工人 人员 "
        "bediener mitarbeiter werker",
    ),
    "skills": Field(
        Kind.KEY, "skill canrun qualification 技能 可操作设备 qualifikation qualifikationen"
    ),
    "tools": Field(
        Kind.NAME, "tool tooling requiredtool fixtures 工具 工装 所需工装 werkzeug werkzeuge"
    ),
    "crew": Field(
        Kind.NUMBER,
        "crew crewsize teamsize headcount manpower numberofpeople peopleneeded numberofworkers "
        "numberofoperators 人数 作业人数 所需人数 mannschaft personenzahl anzahlpersonen",
    ),
    "certificates": Field(
        Kind.NAME,
        "certificate certification licence license 证书 资格证 资质 zertifikat zertifikate lizenz",
    ),
    "unbroken": Field(
        Kind.FLAG,
        "unbroken uninterrupted uninterruptible nonpreemptive nopause 不可中断 连续作业 "
        "ohneunterbrechung ununterbrochen",
    ),
    "needs": Field(
        Kind.KEY,
        "needs consumes partsneeded requiredparts spareparts 消耗 所需备件 benötigt verbraucht",
        BY_TABLE,
    ),
    "yields": Field(Kind.KEY, "yields produces recovers 产出 产出物 liefert ergibt", BY_TABLE),
    "lead_time": Field(
        Kind.WAIT,
        "leadtime purchaseleadtime replenishmenttime 采购提前期 提前期 lieferzeit "
        "wiederbeschaffungszeit",
    ),
    "on_hand": Field(
        Kind.COUNT,
        "onhand instock stock qtyonhand quantityonhand 库存 库存数量 bestand lagerbestand",
    ),
    "transfer": Field(
        Kind.COUNT,
        "transfer transferbatch transferqty transferquantity transferlot sendahead sendaheadqty "
        "sendaheadquantity overlapqty 转移批量 weitergabemenge mindestweitergabemenge",
    ),
    "piece_odds": Field(
        Kind.NUMBER,
        "pieceodds oddsperpiece piecechance pieceprobability 单件概率 stückwahrscheinlichkeit",
    ),
    "wait_after": Field(
        Kind.WAIT,
        "waitafter lagafter delayafter postoperationtime curingtime coolingtime 工序后等待 "
        "后等待时间 liegezeit nachliegezeit waittime waitingtime 等待时间 wartezeit",
    ),
    "move_time": Field(
        Kind.WAIT, "movetime transporttime transfertime 转运时间 运输时间 transportzeit"
    ),
    "max_wait": Field(
        Kind.WAIT,
        "maxwait maximumwait maxwaittime maxwaitingtime maxlag maxdelay maxqueuetime 最长等待 "
        "最大等待时间 最长等待时间 maxwartezeit maximalewartezeit maxliegezeit",
    ),
    "attended": Field(
        Kind.TIME,
        "attended attendedtime attendance loadingtime manualtime 值守时间 上料时间 bedienzeit "
        "beladezeit",
        TOTAL,
    ),
    "earliest_start": Field(
        Kind.DATE,
        "earlieststart earlieststartdate notbefore startnoearlierthan 最早开始 最早开始时间 "
        "frühesterstart frühesterbeginn",
    ),
    "fixed_start": Field(
        Kind.DATE,
        "fixedstart fixedstartdate pinnedstart frozenstart muststarton 固定开始 固定开始时间 "
        "festerstart fixierterstart",
    ),
    "size": Field(Kind.SIZE, "size loadsize 占用量 装载量 platzbedarf", BY_TABLE),
    "recipe": Field(Kind.NAME, "recipe 配方 rezept rezeptur"),
    "odds": Field(Kind.NUMBER, "odds probability chance likelihood 概率 几率 wahrscheinlichkeit"),
    "mtbf": Field(
        Kind.TIME,
        "mtbf meantimebetweenfailures 平均故障间隔 meantimebetweenfailure meantimetofailure mttf",
    ),
    "repair_time": Field(
        Kind.TIME, "repairtime mttr meantimetorepair 维修时间 修复时间 reparaturzeit reparaturdauer"
    ),
    "post": Field(Kind.NAME, "post 岗位 posten"),
    "choice": Field(Kind.NAME, "choice decision 选择 决策 wahl auswahl entscheidung"),
    "route": Field(Kind.KEY, "route alternative variant 路线 方案 备选方案 variante weg"),
    "cost": Field(
        Kind.MONEY,
        "fixedcost partcost materialcost purchaseprice 固定成本 固定费用 采购价 fixkosten "
        "materialkosten einkaufspreis",
        TOTAL,
    ),
    "cost_per_piece": Field(Kind.MONEY, "piececost 单件成本 stückkosten stückpreis", PIECE),
    "time": Field(
        Kind.TIME,
        "time duration processingtime processtime proctime runtime cycletime operationtime "
        "machiningtime standardtime expectedduration fuzzytime estimate run hours minutes "
        "workinghours 时间 加工时间 工时 标准工时 作业时间 时长 模糊加工时间 zeit dauer "
        "bearbeitungszeit laufzeit vorgabezeit",
        BY_TABLE,
    ),
    "time_per_piece": Field(
        Kind.TIME,
        "piecetime unittime stückzeit stueckzeit einzelzeit te 单件工时 单件时间 节拍",
        PIECE,
    ),
    "setup": Field(
        Kind.TIME,
        "setup setuptime setupduration changeover changeovertime preparationtime 换型时间 "
        "准备时间 准备工时 调机时间 准备 rüstzeit ruestzeit rüsten tr",
        TOTAL,
    ),
    "quantity": Field(
        Kind.COUNT,
        "quantity qty pieces pcs 数量 订单数量 计划数量 生产数量 件数 menge auftragsmenge "
        "sollmenge stückzahl stueckzahl stück",
    ),
    "batch_size": Field(
        Kind.SIZE,
        "batchsize lotsize batchqty batchquantity piecesperbatch 批量 losgröße losgroesse "
        "chargengröße batchcapacity loadcapacity 炉容量",
    ),
    "base_quantity": Field(
        Kind.COUNT, "basequantity baseqty perquantity perqty 基数 基本数量 basismenge"
    ),
    "done": Field(
        Kind.COUNT,
        "piecesdone done completedqty completedquantity qtycompleted quantitycompleted "
        "piecescompleted qtydone quantitydone doneqty qtyproduced quantityproduced producedqty "
        "producedquantity goodqty goodquantity qtygood finishedqty confirmedqty produced yield "
        "完成数量 完工数量 已完成数量 合格数量 报工数量 gutmenge istmenge rückmeldemenge",
    ),
    "scrap": Field(
        Kind.COUNT,
        "scrap scrapqty scrapquantity scrapped qtyscrapped rejected rejectedqty qtyrejected "
        "processlossqty 报废数量 废品数量 ausschuss ausschussmenge",
    ),
    "worked": Field(
        Kind.TIME,
        "actualhours actualtime actualduration realduration actualwork hoursworked timeworked "
        "timespent nethours nettime 实际工时 istzeit istdauer istarbeit",
    ),
    "reversed": Field(
        Kind.FLAG,
        "reversed isreversed reversal reversalindicator 已冲销 冲销 storno stornokennzeichen",
    ),
    "loss": Field(Kind.NAME, "lossreason loss losstype 损失原因 verlustgrund"),
    "set_up_for": Field(
        Kind.NAME,
        "setupfor currentsetup presentsetup initialsetup currentfamily 当前换型 当前产品族 "
        "gerüstetfür rüstzustand",
    ),
    "optimistic": Field(
        Kind.TIME,
        "optimistic bestcase best min minimum shortest low lower lowerbound opt a 乐观 最乐观 "
        "最短 最小 下限 optimistisch",
        BY_TABLE,
    ),
    "likely": Field(
        Kind.TIME,
        "likely mostlikely mostprobable probable mode typical normal nominal expected mid ml b m "
        "最可能 最有可能 可能 正常 wahrscheinlich",
        BY_TABLE,
    ),
    "pessimistic": Field(
        Kind.TIME,
        "pessimistic worstcase worst max maximum longest high upper upperbound pess c 悲观 "
        "最悲观 最长 最大 上限 pessimistisch",
        BY_TABLE,
    ),
    "time_unit": Field(
        Kind.NAME, "timeunit unit uom unitofmeasure 单位 时间单位 zeiteinheit einheit me"
    ),
    "power": Field(
        Kind.RATE,
        "power runningpower runpower operatingpower processingpower workingpower activepower "
        "ratedpower powerrunning powerconsumption 运行功率 加工功率 工作功率 额定功率 功率 "
        "leistung",
    ),
    "idle_power": Field(
        Kind.RATE,
        "idlepower standbypower noloadpower poweridle idlingpower idle standby 空载功率 待机功率 "
        "空闲功率 leerlaufleistung",
    ),
    "cost_rate": Field(
        Kind.RATE,
        "costrate cost rate machinerate machinecost unitcost processingcost operatingcost price "
        "unitprice 加工单价 单价 加工成本 成本 费率 费用 加工费用 单位成本 kostensatz kosten "
        "preis wage 工资 时薪 lohn stundenlohn stundensatz",
    ),
    "power_unit": Field(Kind.NAME, "powerunit"),
    "cost_unit": Field(Kind.NAME, "costunit currency 货币 währung"),
    "start": Field(
        Kind.DATE,
        "start actualstart actualstartdate starttime fromtime hourfrom workfrom started begin "
        "beginn iststart 开始 开始时间 实际开始 actualstarttime actualstartdatetime 实际开始时间 "
        "iststartdatum iststartzeit",
    ),
    "end": Field(
        Kind.DATE,
        "end enddate actualend actualenddate endtime totime hourto workto dateto validto "
        "validuntil finish finished ende istende 结束 结束时间 实际结束 actualendtime "
        "actualfinish actualfinishdate actualfinishtime finishdate finishtime 实际结束时间 "
        "istendedatum istendezeit",
    ),
    "remaining": Field(
        Kind.TIME,
        "remaining remainingtime timeremaining timeleft 剩余 剩余时间 剩余工时 restzeit rest",
    ),
    "release": Field(
        Kind.DATE,
        "release releasedate releasetime released arrival arrivaldate arrives ready available "
        "释放时间 到达时间 到达 投放时间 freigabe freigabedatum",
    ),
    "due": Field(
        Kind.DATE,
        "due duedate duetime deadline delivery deliverydate needby requiredby 交货期 交期 "
        "交货日期 交付日期 需求日期 截止时间 截止日期 liefertermin lieferdatum fällig fälligkeit "
        "fälligkeitsdatum termin endtermin wunschtermin",
    ),
    "promised": Field(
        Kind.DATE,
        "promised promiseddate promisedate confirmeddate 承诺交期 承诺日期 zugesagt zusagetermin",
    ),
    "ordered": Field(
        Kind.DATE,
        "ordered orderdate dateordered orderedon orderreceived datereceived receiveddate "
        "下单日期 订单日期 接单日期 auftragsdatum bestelldatum auftragseingang",
    ),
    "needed": Field(Kind.FLAG, "needed isneeded 是否需要 需要 nötig erforderlich"),
    "weight": Field(Kind.NUMBER, "weight importance penalty 权重 gewichtung"),
    "priority": Field(
        Kind.NAME, "priority prio urgency 优先级 优先度 紧急程度 priorität prioritaet dringlichkeit"
    ),
    "status": Field(
        Kind.NAME,
        "status state orderstatus operationstatus machinestatus 状态 订单状态 工序状态 设备状态 "
        "zustand auftragsstatus",
    ),
    "family": Field(
        Kind.NAME,
        "family jobfamily productfamily setupfamily 产品族 工件族 族 系列 familie rüstfamilie",
    ),
    "from": Field(Kind.KEY, "from fromfamily fromjob before previous von 从 前"),
    "to": Field(Kind.KEY, "to tofamily tojob until next bis 到 至 后"),
    "from_to": Field(Kind.KEY, "fromto vonnach 从到 从至 前后"),
    "to_from": Field(Kind.KEY, "tofrom nachvon"),
    "after": Field(
        Kind.KEY,
        "after predecessor preceding precededby dependson dependency dependencies prerequisite "
        "requires follows waitsfor previousoperation previousstep 紧前工序 前置工序 前道工序 "
        "前序工序 前序 前置任务 前置 vorgänger vorgaenger nach previousop",
    ),
    "next": Field(
        Kind.KEY,
        "nextoperation nextstep nextop successor followedby 紧后工序 后续工序 下道工序 nachfolger",
    ),
    "capacity": Field(
        Kind.NUMBER,
        "capacity numberofmachines machinecount parallelmachines count 台数 设备数量 容量 产能 "
        "kapazität kapazitaet anzahl",
    ),
    "break": Field(
        Kind.CLOCK,
        "break breaktime breaklength breakduration lunch lunchbreak pause pausenzeit "
        "mittagspause 休息 休息时间 午休",
    ),
    "break_start": Field(Kind.CLOCK, "breakstart breakfrom lunchstart 休息开始 pausenbeginn"),
    "break_end": Field(Kind.CLOCK, "breakend breakto lunchend 休息结束 pausenende"),
    "date": Field(Kind.DATE, "date holiday holidaydate 日期 节假日 假期 datum feiertag"),
    "day": Field(Kind.KEY, "day weekday dayofweek 星期 工作日 wochentag tag"),
    "start_date": Field(Kind.DATE, "startdate planstart datefrom validfrom 开始日期 startdatum"),
    "day_period": Field(Kind.KEY, "dayperiod"),
    "time_zone": Field(Kind.NAME, "timezone tz 时区 zeitzone"),
    "name": Field(Kind.KEY, "name id code 名称 编号 nummer"),
}


def fields_of(*kinds: Kind) -> frozenset[str]:
    return frozenset(name for name, field in FIELDS.items() if field.kind in kinds)


LENGTHS = fields_of(Kind.TIME, Kind.WAIT)
AMOUNTS = LENGTHS | fields_of(Kind.COUNT, Kind.SIZE, Kind.MONEY, Kind.RATE)
MOMENTS = fields_of(Kind.DATE)
ENDINGS = "s no nr num number nummer id name code 编号 编码 代码 名称 序号 号 名".split()  # noqa: SIM905

# Longer headers that are built round a word.
PATTERNS = {
    "due": re.compile(
        r"(order|job|customer)?(due|deadline)(date|on|by|time)?"
        r"|(\w*delivery|required|requested|ship|need(by)?|commit(ted|ment)?)date"
    ),
    "quantity": re.compile(
        r"(order(ed)?|planned|total|production|product)?(qty|quantity)(to(produce|manufacture)|ordered)?"
    ),
    # What cannot change a plan. A header with a word of time or amount in it might.
    "remark": re.compile(
        r"\w*(created|creation|modified|updated|erstellt|geändert|创建|修改)\w*|queuetime"
        r"|(?!\w*(date|due|time|day|qty|quantity|prio|termin|zeit|menge|期|时|量|级))"
        r"(\w*(comment|note|remark|memo|customer|client|reason|colou?r|drawing|owner|author|planner"
        r"|company|contact|address|supplier|vendor|project|location|department|manufacturer"
        r"|description|responsible|备注|说明|客户|原因|图号|规格|型号|项目|部门|负责人|bemerkung"
        r"|kommentar|notiz|hinweis|kunde|grund|zeichnung|farbe|projekt|abteilung|standort)\w*"
        r"|no|nr|row|line|index|unnamed\d*|shift(name)?|schicht|班次|序号|model|revision|rev"
        r"|version|plant|site|werk|版本|工厂)"
    ),
}
