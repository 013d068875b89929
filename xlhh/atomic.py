"""Write a file whole or not at all."""

from __future__ import annotations

import errno
import secrets
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from xlhh.errors import InputError
from xlhh.messages import msg


@contextmanager
def atomic_path(target: Path) -> Iterator[Path]:
    """Yield a scratch path beside `target`, which replaces it only if the block succeeds."""
    scratch = target.with_name(f".{target.name}.{secrets.token_hex(4)}.part")
    try:
        scratch.touch(exist_ok=False)
        yield scratch
        scratch.replace(target)
    except OSError as error:
        raise InputError(
            msg("Cannot write {file}: {reason}.", file=target, reason=error.strerror or str(error)),
            _remedy(error),
        ) from error
    finally:
        with suppress(OSError):
            scratch.unlink()


def _remedy(error: OSError) -> str:
    if error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
        return msg("Free some space on that disk, or choose another.")
    return msg("Close the file if it is open, and check that its folder exists and that you may write there.")
