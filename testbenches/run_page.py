#!/usr/bin/env python3
"""Runs the commands on a page of the manual, in a scratch folder that looks like the top of the source tree.

Each ```sh block is run with `vboard` on the PATH, and must succeed. If a ```text block comes next, each of its
lines must be in the output, with ... standing for any text. A comment on the line above a block changes that:

    <!-- exits 1 -->      the status that it must end with
    <!-- not run -->      it is slow, or needs what a test does not have
    <!-- needs TOOL -->   skipped without that program
    <!-- file NAME -->    a block of any language is saved under that name
"""
import argparse
import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

TOP = Path(__file__).resolve().parent.parent
BLOCK = re.compile(r"^(?P<notes>(?:<!--.*-->\n)*)```(?P<language>\w*)\n(?P<body>(?:.*\n)*?)```\n"
                   r"(?:\n```text\n(?P<output>(?:.*\n)*?)```\n)?", re.MULTILINE)


def is_shown(line: str, output: str) -> bool:
    pattern = ".*".join(re.escape(part) for part in " ".join(line.split()).split("..."))
    return any(re.search(pattern, " ".join(printed.split())) for printed in output.splitlines())


def run_block(block: re.Match[str], folder: Path, build: Path) -> list[str]:
    """Returns what went wrong."""
    notes = dict(re.findall(r"<!-- (\w+) (.*?) -->", block["notes"]))
    if "file" in notes:
        (folder / notes["file"]).write_text(block["body"])
    if block["language"] != "sh" or "not" in notes:
        return []
    if "needs" in notes and not shutil.which(notes["needs"]):
        print(f"SKIPPED: needs {notes['needs']}")
        return []
    environment = os.environ | {"PATH": f"{build}:{os.environ['PATH']}:/usr/sbin"}
    result = subprocess.run(["bash", "-ec", block["body"]], cwd=folder, env=environment, text=True,
                            stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, stderr=subprocess.STDOUT)
    print(f"$ {block['body']}{result.stdout[-3000:]}", flush=True)
    problems = [f"not printed: {line}" for line in (block["output"] or "").splitlines()
                if not is_shown(line, result.stdout)]
    if result.returncode != int(notes.get("exits", 0)):
        problems.append(f"exited with {result.returncode}")
    return problems


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("page", type=Path)
    parser.add_argument("--build", type=Path, default=TOP / "build")
    arguments = parser.parse_args()
    text = arguments.page.read_text()
    blocks = list(BLOCK.finditer(text))
    problems = [] if blocks else [f"{arguments.page}: there are no commands"]
    with tempfile.TemporaryDirectory(prefix="vboard-page-") as scratch:
        folder = Path(scratch)
        (folder / "build").symlink_to(arguments.build.resolve())
        for name in ("docs", "golden", "rtl_bridge", "runner", "stimuli", "testbenches"):
            (folder / name).symlink_to(TOP / name)
        for block in blocks:
            line = text.count("\n", 0, block.start("body"))
            problems += [f"{arguments.page}:{line}: {problem}"
                         for problem in run_block(block, folder, arguments.build.resolve())]
    print("\n".join(problems) or "Every command did as the page says")
    return 1 if problems else 0


if __name__ == "__main__":
    sys.exit(main())
