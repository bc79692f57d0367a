"""The shell, the doctor, the trace and the register exports."""
import json
import os
import pty
import re
import select
import subprocess
import unittest

from harness import FIVE_CHIPS, TOP, VBOARD, CommandTest, needs

CHIPS = ["tw6872", "pnx8510", "tw2960", "isl98002", "ad9380"]
LINK = """
parts:
  cam: {type: video_source, format: 625i}
  tx: {type: tw6872}
  coax: {type: cable}
  rx: {type: sdi_analyzer}
connect: [cam.out -> tx.vd, tx.sdo -> coax.in, coax.out -> rx.in]
steps: |
  load tx 625i
"""


class Shell(CommandTest):
    def test_steps_dumps_and_snapshots_from_a_pipe(self):
        output = self.vboard("shell", self.write("bench.yaml", LINK), "--out", "out", typed="""
            wait until rx.frames == 1 within 200ms
            read tx 0x0FF
            dump tx.FORMAT
            snapshot rx now.png
            doctor""").stdout
        self.assertRegex(output, "0x1A")
        self.assertRegex(output, r"FORMAT ?= ?\S")
        self.assertIn("locked to 625i", output)
        self.assertEqual((self.folder / "out/now.png").read_bytes()[:4], b"\x89PNG")

    def test_a_terminal_has_completion_and_history_and_survives_a_mistake(self):
        ours, theirs = pty.openpty()
        self.addCleanup(os.close, ours)
        environment = os.environ | {"XDG_STATE_HOME": str(self.folder), "TERM": "xterm"}
        shell = subprocess.Popen([VBOARD, "shell", self.write("bench.yaml", LINK), "--out", "out"], env=environment,
                                 cwd=self.folder, stdin=theirs, stdout=theirs, stderr=theirs)
        self.addCleanup(shell.kill)
        os.close(theirs)

        def answer(keys):
            os.write(ours, keys.encode())
            shown = ""
            while not re.search(r"\n[^\n]*s> $", shown) and select.select([ours], [], [], 60)[0]:
                shown += os.read(ours, 4096).decode()
            return shown

        answer("")
        self.assertIn("did you mean", answer("read tx.FROMAT\n"))
        answer("rea\ttx.FORM\t\n")
        answer("\x1b[A\n")
        os.write(ours, b"quit\n")
        self.assertEqual(shell.wait(60), 0)
        self.assertEqual([read["target"] for read in self.report()["reads"]], ["tx.FORMAT"] * 2)
        self.assertIn("tx.FORMAT", (self.folder / "vboard/history").read_text())


class Doctor(CommandTest):
    def causes(self, steps):
        self.vboard("doctor", self.write("bench.yaml", LINK + steps), "--out", "out", "--settle", "50ms")
        return {each["part"]: each["first_cause"] or each["problem"] for each in self.report()["doctor"]}

    def test_a_working_board_has_no_problem(self):
        self.assertEqual(set(self.causes("").values()), {""})

    def test_a_dead_output_is_traced_to_its_first_cause(self):
        self.assertRegex(self.causes("  set cam.enabled false")["rx"], "^cam: ")
        self.assertRegex(self.causes("  set coax.plugged false")["rx"], "^coax: ")
        self.assertEqual(self.causes("  set tx.rstb 0")["rx"], "tx: it is held in reset")

    def test_a_chip_that_waits_its_turn_raises_nothing_and_a_forgotten_one_does(self):
        bench = """
            parts: {cam: {type: composite_source}, dec: {type: tw2960}}
            connect: [cam.out -> dec.vin1a]
            steps: [wait 50ms, %s]"""
        self.vboard("run", self.write("bench.yaml", bench % "load dec auto, wait 10ms"), "--strict")
        for last in ("read dec 0xFF", "write dec 0x01 5, wait 10ms"):
            result = self.vboard("run", self.write("bench.yaml", bench % last), "--strict", status=1)
            self.assertIn("tw2960.outputs-disabled", result.stdout)

    def test_each_typical_mistake_is_named(self):
        benches = sorted((TOP / "testbenches/mistakes").glob("*.yaml"))
        for chip in CHIPS:
            self.assertGreaterEqual(len([bench for bench in benches if bench.name.startswith(chip)]), 4, chip)
        for bench in benches:
            with self.subTest(bench.name):
                how, what = re.search(r"^# (Named by|Doctor says): (.*)", bench.read_text(), re.MULTILINE).groups()
                result = subprocess.run([VBOARD, "doctor", bench, "--out", "out", "--settle", "0ms"], text=True,
                                        cwd=self.folder, capture_output=True)
                self.assertIn(result.returncode, (0, 1), result.stderr)
                codes = [each["code"] for each in self.report()["diagnostics"]]
                self.assertIn(what, codes if how == "Named by" else result.stdout)


class Trace(CommandTest):
    STEPS = "steps: |\n  write dec 0x01 0x12 0x34\n  read tx 0x0FF\n  set adc.present false\n  read adc 0"

    @needs("sigrok-cli")
    def test_sigrok_reads_the_transactions(self):
        self.vboard("run", self.write("bench.yaml", FIVE_CHIPS + self.STEPS), "--out", "out", "--trace", status=1)
        decoded = self.run_program("sigrok-cli", "-I", "vcd", "-i", "out/trace.vcd", "-P", "i2c:scl=scl:sda=sda",
                                   "-A", "i2c=addr-data").stdout
        events = [line.split(": ", 1)[1] for line in decoded.splitlines()]
        self.assertEqual("; ".join(event for event in events if event not in ("Read", "Write")),
                         "Start; Address write: 28; ACK; Data write: 01; ACK; Data write: 12; ACK; "
                         "Data write: 34; ACK; Stop; "
                         "Start; Address write: 68; ACK; Data write: 00; ACK; Data write: FF; ACK; "
                         "Start repeat; Address read: 68; ACK; Data read: 1A; NACK; Stop; "
                         "Start; Address write: 4D; NACK; Stop")

    def test_a_window_of_a_stream_equals_its_recording(self):
        bench = """
            parts: {cam: {type: video_source, format: 625i}}
            steps: [wait 2ms, record cam.out cam.hex for 50us, wait 1ms]"""
        self.vboard("run", self.write("bench.yaml", bench), "--out", "out", "--trace-ports", "cam.out",
                    "--trace-from", "2ms", "--trace-for", "50us")
        text = (self.folder / "out/trace.vcd").read_text()
        names = {name: code for code, name in re.findall(r"\$var \w+ \d+ (\S+) (\S+)", text)}
        value, latched = None, []
        for line in text.splitlines():
            if line.endswith(" " + names["cam_out"]):
                value = line[1:].split()[0]
            elif line == "1" + names["cam_out_clk"]:
                latched.append(int(value, 2))
        recorded = [int(line, 16) for line in (self.folder / "out/cam.hex").read_text().split()]
        self.assertEqual((len(latched), latched), (1350, recorded))


class Registers(CommandTest):
    def test_the_reference_pages_are_current(self):
        for chip in CHIPS:
            page = TOP / f"docs/registers/{chip}.md"
            self.assertTrue(page.read_text() == self.vboard("regs", chip, "--format", "markdown").stdout,
                            f"run: build/vboard regs {chip} --format markdown > docs/registers/{chip}.md")

    def test_each_stored_field_gives_an_accepted_reason(self):
        reasons = re.compile("|".join([
            r"trim|electrical|set-up (and hold )?time|clock edge",  # below what a cycle-accurate model shows
            r"\btest\b",
            r"unpublished|not published|the map does not have",
            r"no function|no such pins|nothing depends on it|never decoded",  # nor on the real part
        ]), re.IGNORECASE)
        for chip in CHIPS:
            maps = json.loads(self.vboard("regs", chip, "--format", "json").stdout)["maps"]
            stored = [field for each in maps for register in each["registers"] for field in register["fields"]
                      if field["fidelity"] == "stored"]
            self.assertEqual([field["name"] for field in stored if not reasons.search(field["description"])], [], chip)

    @needs("cc")
    def test_the_headers_compile_together(self):
        for chip in CHIPS:
            self.write(f"{chip}.h", self.vboard("regs", chip, "--format", "c").stdout)
        source = "".join(f'#include "{chip}.h"\n' for chip in CHIPS) + "int main(void) { return 0; }\n"
        self.run_program("cc", "-std=c99", "-Wall", "-Wextra", "-Wpedantic", "-Werror", self.write("all.c", source))

    def test_coverage_tells_written_read_and_untouched_fields(self):
        steps = "steps: [write dec 0xFA 0x40, read dec 0xFD]"
        self.vboard("run", self.write("bench.yaml", FIVE_CHIPS + steps), "--out", "out")
        coverage = self.report()["coverage"]["dec"]
        self.assertIn("OE", coverage["written"])
        self.assertEqual(coverage["read"], ["AVDET_STATE"])
        self.assertIn("IRQENA", coverage["untouched"])


if __name__ == "__main__":
    unittest.main()
