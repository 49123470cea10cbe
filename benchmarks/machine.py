"""The line that says where a benchmark ran."""

import platform
import re
from pathlib import Path

import psutil


def machine() -> str:
    info = Path("/proc/cpuinfo")
    model = re.search(r"model name\s*: (.*)", info.read_text()) if info.exists() else None
    processor = model[1] if model else platform.processor()
    memory_gb = psutil.virtual_memory().total / 1e9
    return (
        f"{psutil.cpu_count()} cores of {processor}, {memory_gb:.0f} GB, "
        f"{platform.system()}, Python {platform.python_version()}"
    )
