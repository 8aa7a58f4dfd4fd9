"""`checkpoint.msgpack`: a map of `format`, `body` and the body's `sha256`.

This much can be read without waiting for Numba.
"""

import hashlib
from pathlib import Path
from typing import Any

from islands.formats.shop_json import check_format
from islands.formats.writing import replacing
from islands.runtime.wire import pack, unpack
from islands.shop.errors import InputError

FORMAT = 4


def write_body(body: dict[str, Any], path: Path) -> None:
    packed = pack(body)
    with replacing(path) as file:
        file.write(pack({"format": FORMAT, "sha256": sha256(packed), "body": packed}))


def read_body(path: Path) -> tuple[dict[str, Any], int]:
    """With its format. All but the snapshot is in today's form."""
    try:
        envelope = unpack(path.read_bytes())
        check_format(envelope, FORMAT)
        if sha256(envelope["body"]) != envelope["sha256"]:
            raise ValueError
        body = unpack(envelope["body"])
        if envelope["format"] < 3:
            _count_evaluations(body["progress"])
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    except (ValueError, KeyError, TypeError):
        raise damaged(path) from None
    return body, envelope["format"]


def damaged(path: Path) -> InputError:
    return InputError(
        f"{path}: is damaged, and was left as it is; solving again with the settings in "
        "config.yaml gives the same schedules"
    )


def sha256(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()


def _count_evaluations(progress: dict[str, Any]) -> None:
    """Older histories had no counts, so the total is shared evenly among the generations."""
    for row in progress["history"]:
        row.append(progress["evaluations"] * (row[0] + 1) // (progress["generation"] + 1))
