"""Zip containers, such as workbooks and KMZ files, with their unpacked size bounded."""

import io
import zipfile
import zlib

from evrp.model.errors import InputError

MOST_UNPACKED = 200 * 2**20
MOST_MEMBERS = 10_000
_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, ValueError, OSError)
_DAMAGED = "the file is damaged, cut off or locked by a password. Save it again without one."


def is_archive(content: bytes) -> bool:
    return content.startswith(b"PK\x03\x04")


def unpack(content: bytes) -> dict[str, bytes]:
    """Every member by name. A member that is larger than it claims fails its checksum."""
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            members = [member for member in archive.infolist() if not member.is_dir()]
            _check_members(members)
            return {member.filename: _read(archive, member) for member in members}
    except InputError:
        raise
    except _DAMAGE:
        raise InputError(_DAMAGED) from None


def _check_members(members: list[zipfile.ZipInfo]) -> None:
    size = sum(member.file_size for member in members)
    if size > MOST_UNPACKED or len(members) > MOST_MEMBERS:
        raise InputError(
            f"it unpacks to {size / 2**20:,.0f} MB in {len(members):,} parts; the limit is "
            f"{MOST_UNPACKED // 2**20} MB in {MOST_MEMBERS:,} parts. Save only the list itself."
        )
    if any(m.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for m in members):
        raise InputError("it is packed in an unusual way. Unpack it, and import what it holds.")


def _read(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> bytes:
    with archive.open(member) as file:
        return file.read(member.file_size + 1)
