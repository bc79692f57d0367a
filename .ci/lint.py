#!/usr/bin/env python3
"""Formats and lints the named files, or every file of the project.

clang-tidy is slow, so a source that passed is not looked at again until it, a project header that it
reaches or the configuration changes. It needs build/compile_commands.json.
"""
import hashlib
import json
import os
import re
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from pathlib import Path

TOP = Path(__file__).resolve().parent.parent
BUILD = TOP / "build"
PASSED = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "vboard" / "clang-tidy"
PROJECT_INCLUDE = re.compile(r'^#include ["<](vboard/[^">]+)[">]', re.MULTILINE)


def run(*command: str | Path) -> bool:
    result = subprocess.run(command, cwd=TOP, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True)
    if result.returncode != 0:
        print(result.stdout or f"{command[0]} failed", flush=True)
    return result.returncode == 0


def output_of(*command: str) -> str:
    return subprocess.run(command, cwd=TOP, check=True, stdout=subprocess.PIPE, text=True).stdout


@cache
def direct_includes(path: Path) -> list[Path]:
    headers = (BUILD / "include" / name for name in PROJECT_INCLUDE.findall(path.read_text()))
    return [header for header in headers if header.exists()]


def with_headers(source: Path) -> list[Path]:
    found = [source]
    for path in found:
        found += [header for header in direct_includes(path) if header not in found]
    return found


@cache
def tidy_settings() -> bytes:
    return (output_of("clang-tidy", "--version") + (TOP / ".clang-tidy").read_text()).encode()


def tidy(source: Path) -> bool:
    digest = hashlib.sha256(tidy_settings() + b"".join(path.read_bytes() for path in with_headers(source)))
    stamp = PASSED / digest.hexdigest()
    if stamp.exists():
        return True
    if not run("clang-tidy", "--quiet", "-p", BUILD, "--extra-arg=-Wno-unknown-warning-option", source):
        return False
    PASSED.mkdir(parents=True, exist_ok=True)
    stamp.touch()
    return True


def tidy_all(files: list[Path]) -> bool:
    compiled = {Path(entry["file"]) for entry in json.loads((BUILD / "compile_commands.json").read_text())}
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        return all(list(pool.map(tidy, [path for path in files if path in compiled])))


def lint_verilog(source: Path) -> bool:
    """A module's neighbours and every package are in reach, as they are in the build."""
    packages = [path for path in sorted((TOP / "rtl_bridge").rglob("*_pkg.sv")) if path.stem in source.read_text()]
    folders = {source.parent, TOP / "rtl_bridge" / "rtl"}
    return run("verilator", "--lint-only", "-Wall", "--timing", *(f"-I{folder}" for folder in folders),
               *(path for path in packages if path != source), source)


def is_shell_script(path: Path) -> bool:
    return path.suffix in ("", ".sh") and re.match(rb"#!.*\b(ba)?sh\b", path.read_bytes()) is not None


def main() -> int:
    names = sys.argv[1:] or output_of("git", "ls-files", "--cached", "--others", "--exclude-standard").splitlines()
    files = [TOP / name for name in names if (TOP / name).is_file()]
    c_family = [path for path in files if path.suffix in (".c", ".h", ".cpp", ".hpp")]
    python = [path for path in files if path.suffix == ".py"]
    typed = [path for path in python if not path.name.endswith("_test.py")]
    shell = [path for path in files if is_shell_script(path)]
    results = [
        not c_family or run("clang-format", "--dry-run", "--Werror", *c_family),
        not shell or run("shellcheck", "--external-sources", *shell),
        not python or run("flake8", *python),
        not typed or run("mypy", "--strict", "--ignore-missing-imports", "--scripts-are-modules", *typed),
        *(lint_verilog(path) for path in files if path.suffix == ".sv"),
        tidy_all(c_family),
    ]
    print(f"lint: {len(files)} files,", "clean" if all(results) else "FAILED")
    return 0 if all(results) else 1


if __name__ == "__main__":
    sys.exit(main())
