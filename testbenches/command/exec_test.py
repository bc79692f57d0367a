"""Unmodified Linux programs on the board."""
import errno
import os
import re
import signal
import subprocess
import time
import unittest
from pathlib import Path

from harness import BUILD, FIVE_CHIPS, TOP, VBOARD, CommandTest, needs

PYTHON = "/usr/bin/python3"
CAMERA = """
parts:
  cam: {type: composite_source, standard: pal, enabled: false}
  dec: {type: tw2960}
connect: [cam.out -> dec.vin1a]
steps: |
  load dec auto
  load dec interrupts
  after 30ms set cam.enabled true
"""


class ExecTest(CommandTest):
    def execute(self, *program, bench=FIVE_CHIPS, status=0, options=()):
        return self.vboard("exec", self.write("bench.yaml", bench), "--out", "out", *options, "--", *program,
                           status=status)

    def script(self, text, **more):
        return self.execute("sh", "-ec", text, **more).stdout

    def python(self, text, **more):
        return self.execute(PYTHON, "-c", text, **more).stdout

    def compiled(self, source, *flags):
        self.run_program("cc", "-O1", "-pthread", *flags, "-o", "program", self.write("program.c", source))
        return "./program"


@needs("i2cdetect")
class I2cTools(ExecTest):
    def test_i2cdetect_finds_all_five_chips(self):
        for mode in ([], ["-r"]):
            rows = self.execute("i2cdetect", "-y", *mode, "0").stdout.splitlines()[1:]
            found = {word for row in rows for word in row.split()[1:]} - {"--"}
            self.assertEqual(found, {"28", "4c", "4d", "66", "68", "6e", "76"})

    def test_get_set_dump_and_transfer(self):
        lines = self.script("""
            i2cget -y 0 0x28 0xff
            i2cset -y 0 0x28 0x01 0x12
            i2cset -y 0 0x28 0x02 0x5634 w
            i2cget -y 0 0x28 0x01 w
            i2ctransfer -y 0 w1@0x28 0x01 r3
            i2ctransfer -y 0 w2@0x68 0x00 0xff r1
            for mode in b c i; do i2cdump -y 0 0x28 $mode | grep ^00: | cut -c8-15; done""").splitlines()
        self.assertEqual(lines, ["0xe0", "0x3412", "0x12 0x34 0x56", "0x1a"] + ["12 34 56"] * 3)

    def test_a_dump_loads_back(self):
        self.write("dump.txt", self.script("i2cset -y 0 0x4d 0x06 0x77; i2cdump -y -r 0x03-0x1c 0 0x4d b"))
        self.vboard("run", self.write("load.yaml", FIVE_CHIPS + "steps: |\n  load adc dump.txt\n  expect adc 6 0x77"))

    def test_the_step_runs_in_the_output_folder_and_checks_the_status(self):
        steps = "steps: |\n  exec sh -c 'i2cget -y 0 0x28 0xff > id'\n  exec i2cget -y 0 0x30 0\n  read dec 0xff"
        self.vboard("run", self.write("bench.yaml", FIVE_CHIPS + steps), "--out", "out", status=1)
        self.assertEqual((self.folder / "out/id").read_text(), "0xe0\n")
        self.assertEqual([check["passed"] for check in self.report()["checks"]], [True, False])
        self.assertEqual(len(self.report()["reads"]), 1)


@needs("gpioset", "i2cget")
class GpioTools(ExecTest):
    def test_gpioset_holds_a_chip_in_reset(self):
        self.assertEqual(self.script("""
            i2cset -y 0 0x28 0x01 0x12
            gpioset $(gpiofind dec.rstb)=0
            i2cget -y 0 0x28 0x01 || echo silent
            gpioset $(gpiofind dec.rstb)=1
            i2cget -y 0 0x28 0x01""").split(), ["silent", "0x00"])

    def test_gpiomon_wakes_on_the_edge_that_a_step_sees(self):
        before, edge, after = self.script("""
            line=$(gpiofind dec.irq)
            gpioget $line
            gpiomon --falling-edge --num-events=1 --format=%s.%n $line
            gpioget $line""", bench=CAMERA).split()
        self.assertEqual((before, after), ("1", "0"))
        self.vboard("run", self.write("wait.yaml", CAMERA + "  wait until dec.irq == 0 within 1s"), "--out", "out")
        seconds, nanoseconds = map(int, edge.split("."))
        self.assertAlmostEqual(seconds + nanoseconds / 1e9, self.report()["simulated_s"], delta=1.1e-9)


@needs(PYTHON)
class Python(ExecTest):
    def test_smbus2(self):
        if subprocess.run([PYTHON, "-c", "import smbus2"], capture_output=True).returncode != 0:
            self.skipTest("needs smbus2")
        self.assertEqual(self.python("""if True:
            from smbus2 import SMBus, i2c_msg
            with SMBus(0) as bus:
                bus.write_i2c_block_data(0x28, 1, [5, 6, 7])
                print(bus.read_i2c_block_data(0x28, 1, 3), bus.read_word_data(0x28, 2))
                answer = i2c_msg.read(0x68, 1)
                bus.i2c_rdwr(i2c_msg.write(0x68, [0, 0xFF]), answer)
                print(list(answer))""").splitlines(), ["[5, 6, 7] 1798", "[26]"])

    def test_plain_reads_and_writes_and_the_kernels_error_codes(self):
        self.assertEqual(self.python("""if True:
            import fcntl, os
            def failure(action):
                try:
                    action()
                except OSError as error:
                    print(error.errno)
            bus = os.open("/dev/i2c-0", os.O_RDWR)
            fcntl.ioctl(bus, 0x703, 0x28)
            print(os.write(bus, b"\\xff"), os.read(bus, 1).hex())
            failure(lambda: os.open("/dev/i2c-7", os.O_RDWR))
            failure(lambda: fcntl.ioctl(bus, 0x703, 0x80))
            fcntl.ioctl(bus, 0x703, 0x30)
            failure(lambda: os.read(bus, 1))""").split(),
                         ["1", "e0", str(errno.ENOENT), str(errno.EINVAL), str(errno.ENXIO)])

    def test_sleeps_and_time_outs_take_simulated_time(self):
        spans = self.python("""if True:
            import select, threading, time
            for wait in (time.sleep, lambda s: select.select([], [], [], s), threading.Event().wait):
                began = time.monotonic()
                wait(30)
                print(time.monotonic() - began)""", options=["--timeout", "80"]).split()
        self.assertEqual([round(float(span), 3) for span in spans], [30, 30, 30])
        self.assertAlmostEqual(self.report()["simulated_s"], 90, delta=0.01)


@needs("cc")
class CPrograms(ExecTest):
    def test_a_loop_that_spins_on_the_clock_ends(self):
        program = self.compiled("""
            #include <stdio.h>
            #include <time.h>
            int main(void) {
              struct timespec now;
              long turns = 0;
              do { clock_gettime(CLOCK_MONOTONIC, &now); ++turns; } while (now.tv_nsec < 25000000);
              printf("%ld", turns);
            }""")
        self.assertEqual(self.execute(program).stdout, "25000")
        self.assertEqual(self.report()["simulated_s"], 0.025)

    def test_timers_run_on_simulated_time(self):
        program = self.compiled("""
            #include <signal.h>
            #include <stdio.h>
            #include <sys/time.h>
            #include <sys/timerfd.h>
            #include <unistd.h>
            static void show(long number) {
              struct timespec now;
              clock_gettime(CLOCK_MONOTONIC, &now);
              printf("%ld@%ld ", number, now.tv_sec * 1000 + now.tv_nsec / 1000000);
            }
            static void wake(int signal) {}
            int main(void) {
              signal(SIGALRM, wake);
              alarm(1);
              show(pause());
              setitimer(ITIMER_REAL, &(struct itimerval){.it_value = {0, 20000}}, NULL);
              show(sleep(5));
              const int ticker = timerfd_create(CLOCK_MONOTONIC, 0);
              timerfd_settime(ticker, 0, &(struct itimerspec){{0, 10000000}, {0, 10000000}}, NULL);
              for (long ticks, turn = 0; turn < 2; ++turn, usleep(35000))
                show(read(ticker, &ticks, 8) == 8 ? ticks : 0);
            }""")
        self.assertEqual(self.execute(program).stdout, "-1@1000 4@1020 1@1030 3@1065 ")
        self.execute("timeout", "2", "sleep", "9", status=1)
        self.assertAlmostEqual(self.report()["simulated_s"], 2, delta=0.001)

    def test_two_threads_take_turns_alike_in_every_run(self):
        program = self.compiled("""
            #include <fcntl.h>
            #include <pthread.h>
            #include <stdio.h>
            #include <sys/ioctl.h>
            #include <unistd.h>
            static void* poke(void* pause) {
              const int bus = open("/dev/i2c-0", O_RDWR);
              ioctl(bus, 0x703, 0x28);
              for (unsigned char turn = 0; turn < 20; ++turn) {
                usleep((long)pause);
                printf("%ld:%zd ", (long)pause, write(bus, (unsigned char[]){1, turn}, 2));
              }
              return NULL;
            }
            int main(void) {
              pthread_t other;
              pthread_create(&other, NULL, poke, (void*)700);
              poke((void*)1100);
              return pthread_join(other, NULL);
            }""")
        runs = [(self.execute(program).stdout, self.timeless_report()) for _ in range(3)]
        self.assertEqual(runs[0][0].count(":2 "), 40)
        self.assertEqual(runs[1:], runs[:-1])

    def test_a_crash_ends_the_run_with_a_report(self):
        program = self.compiled("#include <signal.h>\nint main(void) { raise(SIGSEGV); }")
        bench = self.write("bench.yaml", FIVE_CHIPS + f"steps: |\n  exec {program}\n  read dec 0xff")
        self.assertIn("Segmentation fault", self.vboard("run", bench, "--out", "out", status=1).stdout)
        self.assertFalse(self.report()["passed"])
        self.assertEqual(self.report()["reads"], [])

    def test_a_hang_meets_the_time_out(self):
        program = self.compiled("int main(void) { for (;;) {} }")
        self.assertIn("seems to hang", self.execute(program, options=["--timeout", "0.3"], status=1).stderr)
        self.assertIn("time-out", self.report()["error"])

    def test_a_static_program_is_refused(self):
        program = self.compiled("int main(void) { return 0; }", "-static")
        self.assertIn("statically linked", self.execute(program, status=2).stderr)

    def test_a_stopped_program_stops_the_board(self):
        program = self.compiled("""
            #include <signal.h>
            #include <stdio.h>
            #include <unistd.h>
            int main(void) {
              usleep(1000);
              printf("%d\\n", getpid());
              fflush(stdout);
              raise(SIGSTOP);
              usleep(1000);
            }""")
        with subprocess.Popen([VBOARD, "exec", self.write("bench.yaml", FIVE_CHIPS), "--out", "out", "--", program],
                              cwd=self.folder, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as run:
            driver = int(run.stdout.readline())
            while ") T " not in Path(f"/proc/{driver}/stat").read_text():
                time.sleep(0.01)
            time.sleep(0.3)
            os.kill(driver, signal.SIGCONT)
        self.assertEqual((run.returncode, self.report()["simulated_s"]), (0, 0.002))


class HostFirmware(CommandTest):
    def test_the_example_follows_its_camera_by_interrupt(self):
        bench = TOP / "testbenches/examples/microcontroller/bench.yaml"
        result = self.run_program(BUILD / "firmware/microcontroller", bench, "out")
        events = re.findall(r"(\d+) ms: camera 1 (\w+)", result.stdout)
        self.assertEqual([what for _, what in events], ["came", "went", "came"])
        for (heard, _), happened in zip(events, (20, 120, 200)):
            self.assertTrue(happened <= int(heard) < happened + 40, events)
        self.assertEqual((self.report()["passed"], self.report()["diagnostics"]), (True, []))

    def test_a_failure_has_its_message(self):
        result = self.run_program(BUILD / "firmware/microcontroller", "absent.yaml", "out", status=1)
        self.assertIn("absent.yaml", result.stderr)


if __name__ == "__main__":
    unittest.main()
