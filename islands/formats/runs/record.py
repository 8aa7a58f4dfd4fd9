"""`record.json`: what a run was asked."""

import json
from dataclasses import asdict
from pathlib import Path

from islands.formats.shop_json import check_format, parse_json
from islands.formats.sources.text import read_bytes
from islands.formats.writing import replacing
from islands.result.record import Call, Record
from islands.shop.errors import InputError
from islands.shop.model.rules import Model

FORMAT = 1


def write_record(record: Record, path: Path) -> None:
    data = {
        "format": FORMAT,
        "reading": record.reading,
        "model": asdict(record.model),
        "objectives": record.objectives,
        "functions": [
            {"kind": call.kind, "name": call.name, "arguments": call.arguments}
            for call in record.calls
        ],
    }
    with replacing(path) as file:
        file.write(json.dumps(data, indent=1).encode() + b"\n")


def read_record(path: Path) -> Record:
    text = read_bytes(path)
    try:
        check_format(data := parse_json(text), FORMAT)
        calls = (Call(each["kind"], each["name"], each["arguments"]) for each in data["functions"])
        return Record(
            dict(data["reading"]), Model(**data["model"]), tuple(data["objectives"]), tuple(calls)
        )
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    except (LookupError, TypeError, ValueError) as error:
        raise InputError(f"{path}: is damaged: {error}") from None
