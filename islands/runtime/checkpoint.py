"""`checkpoint.msgpack`: a map of `format`, `body` and the body's `sha256`."""

import hashlib
from dataclasses import asdict
from pathlib import Path
from typing import Any, NamedTuple

from islands.formats.read import Reader
from islands.formats.shop_json import check_format
from islands.formats.sources.text import read_bytes
from islands.formats.writing import replacing
from islands.runtime.migration import from_format_1
from islands.runtime.wire import as_kind, pack, unpack
from islands.search.archipelago import Snapshot
from islands.search.loop import Progress, RunState
from islands.shop.errors import InputError
from islands.shop.shop import Shop

FORMAT = 2


class Checkpoint(NamedTuple):
    config: dict[str, Any]
    shop_sha256: str  # Of the run's shop file.
    state: RunState


def write_checkpoint(checkpoint: Checkpoint, path: Path) -> None:
    progress, snapshot = checkpoint.state
    body = pack(
        {
            "config": checkpoint.config,
            "shop_sha256": checkpoint.shop_sha256,
            "progress": asdict(progress),
            "snapshot": snapshot,
        }
    )
    with replacing(path) as file:
        file.write(pack({"format": FORMAT, "sha256": sha256(body), "body": body}))


def read_checkpoint(path: Path, shop_file: Path) -> tuple[Checkpoint, Shop]:
    """With the shop that it is for."""
    try:
        envelope = unpack(path.read_bytes())
        check_format(envelope, FORMAT)
        if sha256(envelope["body"]) != envelope["sha256"]:
            raise ValueError
        body = unpack(envelope["body"])
        progress, digest = Progress(**body["progress"]), body["shop_sha256"]
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    except (ValueError, KeyError, TypeError):
        raise InputError(
            f"{path}: is damaged, and was left as it is; solving again with the settings in "
            "config.yaml gives the same schedules"
        ) from None
    if sha256(read_bytes(shop_file)) != digest:
        raise InputError(f"{shop_file}: has changed since the run began")
    shop, snapshot = Reader().read(shop_file), body["snapshot"]
    if snapshot and envelope["format"] == 1:
        snapshot = from_format_1(snapshot, shop, body["config"])
    state = RunState(progress, snapshot and as_kind(Snapshot, snapshot))
    return Checkpoint(body["config"], digest, state), shop


def sha256(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()
