"""`vboard run`: exit codes, report.json, bad input, the stated limits, and runs that are cut short."""
import gzip
import os
import signal
import struct
import subprocess
import time
import unittest
import zlib

from harness import VBOARD, CommandTest

ONE_CHIP = "parts: {tx: {type: tw6872}}\nsteps: |\n"
CLOCK = "parts: {osc: {type: oscillator, rate: 10MHz}}\nsteps: |\n"


class RunTest(CommandTest):
    def run_bench(self, bench: str, *options: str, status: int = 0, limits: str = "true") -> str:
        result = self.run_program("bash", "-c", f'{limits} && exec "$@"', "bash", VBOARD, "run",
                                  self.write("a.yaml", bench), "--out", "out", *options, status=status)
        return result.stdout + result.stderr

    def outputs(self) -> list[str]:
        return sorted(os.listdir(self.folder / "out"))

    def test_the_status_and_the_report_tell_how_a_run_went(self) -> None:
        bench = "name: first\n" + ONE_CHIP + "  expect tx 0x0FF 0x1A\n  read tx 0x0FF\n  read tx.FORMAT\n"
        self.assertIn("tx 0x0FF = 0x1A", self.run_bench(bench, "--strict"))
        report = self.report()
        self.assertEqual([report[key] for key in ("format", "name", "passed", "simulated_s", "diagnostics")],
                         [1, "first", True, 0.00144, []])
        self.assertGreater(report["wall_s"], 0)
        self.assertEqual([(check["line"], check["passed"]) for check in report["checks"]], [(4, True)])
        self.assertEqual(report["reads"], [{"time_s": 0.00096, "target": "tx", "address": 255, "values": [26]},
                                           {"time_s": 0.00144, "target": "tx.FORMAT", "address": None, "values": [0]}])
        self.assertEqual(report["metrics"]["i2c0"]["transfers"], 3)

        self.assertIn("FAILED a.yaml:4", self.run_bench(bench, "--set", "tx.powered=false", status=1))
        self.assertFalse(self.report()["passed"])

    def test_a_warning_fails_only_a_strict_run(self) -> None:
        bench = ONE_CHIP + "  set i2c0.rate 1MHz\n  expect tx ack\n"
        self.run_bench(bench)
        self.run_bench(bench, "--strict", status=1)
        self.assertFalse(self.report()["passed"])
        self.assertEqual([each | {"message": ""} for each in self.report()["diagnostics"]],
                         [dict(time_s=1e-5, part="i2c0", severity="warning", code="i2c.too-fast", message="")])

    def test_bad_input_exits_with_2_at_once_and_names_the_place_and_the_cause(self) -> None:
        self.write("self.regs", "load self.regs")
        self.write("cut.y4m", "YUV4MPEG2 W720 H576 C422p10\nFRAME\nabc")
        self.write("absurd.y4m", "YUV4MPEG2 W2000000000 H2000000000\nFRAME\n")
        os.mkfifo(self.folder / "pipe.regs")
        start = "parts:\n  tx: {type: tw6872}\n  cam: {type: video_source, format: 625i}\n"
        steps = "steps: |\n  wait 1000s\n  "
        for text, options, message in [
            (steps + "read tc 0", "", "a.yaml:6: unknown part 'tc'; did you mean 'tx'?"),
            ("connect: [cam.uot -> tx.vd]", "", "a.yaml:4: unknown output port of cam 'uot'; did you mean 'out'?"),
            (steps + "write tx.FORMT 1", "", "a.yaml:6: unknown field or register of tx 'FORMT'; did you mean 'FORMAT"),
            (steps + "wait 1msec", "", "a.yaml:6: unknown unit 'msec'; did you mean 'ms'?"),
            (steps + "write tx.RATE 4", "", "a.yaml:6: the value 4 is too wide"),
            ("connect: [cam.out -> tx.i2s]", "", "a.yaml:4: mismatched connection"),
            (steps + "load tx self.regs", "", "self.regs:1: self.regs includes itself"),
            (steps + "load tx pipe.regs", "", "a.yaml:6: cannot read pipe.regs: it is not a regular file"),
            ("", "--set cam.file=cut.y4m", "a.yaml:3: cam: cannot read cut.y4m: it is truncated"),
            ("", "--set cam.file=absurd.y4m", "2000000000x2000000000"),
            ("", "--quantum 0", "--quantum: "),
            ("", "--stict", "did you mean '--strict'?"),
        ]:
            with self.subTest(message):
                self.assertIn(message, self.run_bench(start + text, *options.split(), status=2))

    def test_each_stated_limit_is_refused_quickly_in_little_memory(self) -> None:
        # AddressSanitizer reserves terabytes.
        limits = "true" if b"__asan_init" in VBOARD.read_bytes() else "ulimit -d 150000 -t 3"
        (self.folder / "packed.regs.gz").write_bytes(gzip.compress(b"#" * 1_000_000) * 1000)
        for name, last in ("line", "wait 1ns\n" * 1000), ("byte", "#" * 1_000_000):
            for depth in range(40):
                self.write(f"{name}{depth}.regs", f"load {name}{depth + 1}.regs\n" * 2)
            self.write(f"{name}40.regs", last)
        self.write("wide.y4m", "YUV4MPEG2 W16385 H2\nFRAME\n")
        header = b"IHDR" + struct.pack(">IIBBBBB", 9000, 9000, 8, 2, 0, 0, 0)
        (self.folder / "large.png").write_bytes(
            b"\x89PNG\r\n\x1a\n\0\0\0\r" + header + struct.pack(">I", zlib.crc32(header)) + b"\0\0\0\0IDAT")
        many = range(1, 300)
        for bench, limit in [
            (ONE_CHIP + "#" * (5 << 20), "limit of 4 MiB"),
            (ONE_CHIP + "  load tx packed.regs.gz", "limit of 4 MiB"),
            ("parts: [" + "a," * 2_000_000 + "]", "limited to 50000 YAML items"),
            ("parts: " + "[" * 10_000, "nested too deeply"),
            ("steps: [&a " + "x" * 100_000 + ", *a" * 10_000 + "]", "aliases expand beyond the limit of 8 MiB"),
            ("steps: [[&a0 x" + "".join(f", &a{n} [*a{n - 1}, *a{n - 1}]" for n in many) + "]]", "a single value"),
            ("parts:\n" + "".join(f"  c{n}: {{type: cable}}\n" for n in many), "limited to 256 parts"),
            ("matrix:\n" + "".join(f"  a{n}: [1, 2, 3]\n" for n in many), "10000 cases"),
            (ONE_CHIP + "  load tx line0.regs", "nest deeper than the limit of 32"),
            (ONE_CHIP + "  load tx line10.regs", "limit of 250000 lines"),
            (ONE_CHIP + "  load tx byte10.regs", "limit of 32 MiB"),
            ("parts: {cam: {type: video_source, file: wide.y4m}}", "16384 a side"),
            ("parts: {cam: {type: video_source, file: large.png}}", "64 million pixels"),
        ]:
            with self.subTest(limit):
                self.assertIn(limit, self.run_bench(bench, status=2, limits=limits))

    def test_a_full_or_unwritable_folder_is_an_error_and_leaves_no_short_file(self) -> None:
        self.assertIn("cannot write a.yaml/out/", self.run_bench(CLOCK, "--out", "a.yaml/out", status=2))
        for name in "a.bin", "a.hex", "a.hex.gz":
            with self.subTest(name):
                bench = CLOCK + f"  record osc.out {name}\n  wait 3s"
                self.assertIn(f"cannot write out/{name}", self.run_bench(bench, status=2, limits="ulimit -f 100"))
                self.assertEqual(self.outputs(), ["report.html", "report.json"])
                self.assertFalse(self.report()["passed"])
                self.assertIn("File too large", self.report()["error"])

    def test_with_no_room_at_all_the_last_report_does_not_pass_for_this_one(self) -> None:
        bench = CLOCK + "  record osc.out a.bin\n  wait 1us"
        self.run_bench(bench)
        self.run_bench(bench, status=2, limits="ulimit -f 0")
        self.assertEqual(self.outputs(), ["a.bin", "a.bin.json"])
        self.assertEqual((self.folder / "out/a.bin").read_bytes(), b"\1" * 10)

    def test_an_interrupted_run_says_so_and_leaves_only_whole_files(self) -> None:
        self.write("a.yaml", CLOCK + "  record osc.out whole.bin for 1us\n  record osc.out cut.bin.xz\n  wait 1000s")
        for number in signal.SIGINT, signal.SIGTERM, signal.SIGPIPE:
            run = subprocess.Popen([VBOARD, "run", "a.yaml", "--out", "out"], cwd=self.folder, stdout=subprocess.PIPE)
            self.addCleanup(run.kill)
            mark = self.folder / "out/whole.bin.json"
            while not mark.exists() and run.poll() is None:
                time.sleep(0.01)
            run.send_signal(number)
            self.assertIn(b"Interrupted", run.communicate(timeout=100)[0])
            self.assertEqual(run.returncode, 128 + number)
            self.assertEqual(self.outputs(), ["report.html", "report.json", "whole.bin", "whole.bin.json"])
            self.assertFalse(self.report()["passed"])
            self.assertIn("interrupted", self.report()["error"])
            mark.unlink()


if __name__ == "__main__":
    unittest.main()
