"""Telling whether a folder is on a network drive, where SQLite's locks and shared memory are unsafe."""

import re
import subprocess
import sys
from collections.abc import Iterable, Iterator
from pathlib import Path

_NETWORK_TYPES = {
    *("nfs", "nfs4", "cifs", "smb3", "smbfs", "afpfs", "afs", "webdav", "davfs", "9p"),
    *("ceph", "glusterfs", "lustre", "sshfs", "rclone", "s3fs", "gcsfuse", "gvfsd-fuse"),
}
_DRIVE_REMOTE = 4  # from Windows's GetDriveTypeW


def network_type(folder: Path) -> str | None:
    """The kind of network file system that holds the folder. None if it is local, or cannot be told."""
    folder = folder.resolve()
    if sys.platform == "win32":
        import ctypes

        return "SMB" if ctypes.windll.kernel32.GetDriveTypeW(folder.anchor) == _DRIVE_REMOTE else None
    try:
        if sys.platform == "linux":
            return type_among(folder, linux_mounts(Path("/proc/self/mounts").read_text(errors="replace")))
        listing = subprocess.run(["/sbin/mount"], capture_output=True, text=True, errors="replace", timeout=5)
        return type_among(folder, bsd_mounts(listing.stdout))
    except (OSError, subprocess.TimeoutExpired):
        return None


def type_among(folder: Path, mounts: Iterable[tuple[str, str]]) -> str | None:
    above = {len(Path(place).parts): type for place, type in mounts if folder.is_relative_to(place)}
    type = above[max(above)].removeprefix("fuse.") if above else None
    return type if type in _NETWORK_TYPES else None


def linux_mounts(table: str) -> Iterator[tuple[str, str]]:
    for place, type in re.findall(r"^\S+ (\S+) (\S+)", table, re.MULTILINE):
        yield re.sub(r"\\([0-7]{3})", lambda escape: chr(int(escape[1], 8)), place), type


def bsd_mounts(listing: str) -> list[tuple[str, str]]:
    return re.findall(r" on (/.*) \((\w+)", listing)
