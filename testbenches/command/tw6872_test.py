"""The TW6872 from outside: the input files are made here, and the recording is decoded here, from the standards."""
import os
import random
import re
import subprocess
import unittest
from array import array
from collections.abc import Iterator

from harness import VBOARD, CommandTest

# 720p59.94
LINES, LINE_CLOCKS, WIDTH, FIRST_ROW_LINE, LAST_ROW_LINE = 750, 1650, 1280, 26, 745
FLAG = [0, 0x3FF, 0x3FF]


def timing_code(v: int, h: int) -> list[int]:
    xyz = 0x200 | v << 7 | h << 6 | (v ^ h) << 5 | h << 4 | v << 3 | (v ^ h) << 2
    return [word | word << 10 for word in (0x3FF, 0, 0, xyz)]


def bt1120(pixels: list[int]) -> bytes:
    """Line n shows the pixels from the nth on."""
    bus = array("I")
    black = [0x040 | 0x200 << 10]
    for line in range(1, LINES + 1):
        v = int(not FIRST_ROW_LINE <= line <= LAST_ROW_LINE)
        bus.extend(timing_code(v, 1) + black * (LINE_CLOCKS - WIDTH - 8) + timing_code(v, 0))
        bus.extend(black * WIDTH if v else pixels[line:line + WIDTH])
    return bus.tobytes()


def i2s(samples: list[tuple[int, ...]]) -> bytes:
    data = [word << 8 >> (31 - bit) & 1 for pair in samples for word in pair for bit in range(32)]
    return bytes(clock // 32 % 2 | data[clock - 1] << 1 for clock in range(len(data)))


def sdi_words(wire: bytes) -> list[int]:
    """Undoes NRZI and the scrambler, and starts at the first EAV."""
    levels, length = int.from_bytes(wire, "little"), 8 * len(wire)
    changes = levels ^ levels << 1
    bits = f"{(changes ^ changes << 5 ^ changes << 9) % (1 << length):0{length}b}"[::-1]
    start = bits.index("1" * 20 + "0" * 40, 20)
    words = [int(bits[at:at + 10][::-1], 2) for at in range(start, length - 10, 10)]
    return words if words[6] & 0x40 else words[8 + 2 * WIDTH:]


def line_crc(words: list[int]) -> int:
    crc = 0
    for word in words:
        crc ^= word
        for _ in range(10):
            crc = crc >> 1 ^ (0x23000 if crc & 1 else 0)
    return crc


def packets(stream: list[int]) -> Iterator[list[int]]:
    """From DID to checksum."""
    while stream[:3] == FLAG:
        end = 7 + (stream[5] & 0xFF)
        yield stream[3:end]
        stream = stream[end:]


def audio_sample(words: list[int]) -> int:
    return int.from_bytes(bytes(word & 0xFF for word in words), "little") >> 4 & 0xFFFFFF


class Tw6872Test(CommandTest):
    def test_the_wire_holds_the_pixels_and_samples_that_were_played(self) -> None:
        noise = random.Random(1)
        pixels = [noise.randrange(4, 1020) | noise.randrange(4, 1020) << 10 for _ in range(LINES + WIDTH)]
        samples: list[tuple[int, ...]] = [(noise.getrandbits(24), noise.getrandbits(24)) for _ in range(500)]
        (self.folder / "vd.bin").write_bytes(bt1120(pixels))
        (self.folder / "i2s.bin").write_bytes(i2s(samples))
        self.vboard("run", "--strict", "--out", "out", self.write("bench.yaml", """
parts:
  cam: {type: player, file: vd.bin, rate: 74.25MHz/1.001, loop: true}
  mic: {type: player, file: i2s.bin, rate: 3.072MHz, loop: true}
  tx: {type: tw6872}
connect: [cam.out -> tx.vd, mic.out -> tx.i2s]
steps: |
  load tx 720p59.94
  write tx.AUDEN 1
  write tx.HDBLANKMASK 0
  wait until tx.irq == 0 within 40ms
  wait 16ms
  record tx.sdo sdo.bin for 2ms
  wait 2ms
"""))
        words = sdi_words((self.folder / "out" / "sdo.bin").read_bytes())
        heard, silent_lines = [], []
        for eav in range(2 * LINE_CLOCKS, len(words) - 2 * LINE_CLOCKS, 2 * LINE_CLOCKS):
            line = words[eav + 9] >> 2 & 0x7F | (words[eav + 11] >> 2 & 0xF) << 7
            for at in (eav, eav + 1):
                self.assertEqual(line_crc(words[at - 2 * WIDTH:eav + 12:2]),
                                 words[at + 12] & 0x1FF | (words[at + 14] & 0x1FF) << 9)
            active = eav + 2 * (LINE_CLOCKS - WIDTH)
            if FIRST_ROW_LINE <= line <= LAST_ROW_LINE:
                self.assertEqual([words[active + 2 * x] << 10 | words[active + 2 * x + 1] for x in range(WIDTH)],
                                 pixels[line:line + WIDTH])
            audio = list(packets(words[eav + 16:active:2]))
            silent_lines += [] if audio else [line]
            for packet in audio:
                self.assertEqual((packet[0], packet[-1] & 0x1FF), (0x2E7, sum(packet[:-1]) & 0x1FF))
                heard.append((audio_sample(packet[5:9]), audio_sample(packet[9:13])))
        self.assertEqual(silent_lines, [8])
        first = samples.index(heard[0])
        self.assertEqual(heard, (2 * samples)[first:first + max(len(heard), 90)])

    def test_the_report_shows_what_vc2_loses_without_being_given_a_reference(self) -> None:
        bench = self.write("bench.yaml", """
parts:
  cam: {type: video_source, format: 720p50}
  tx: {type: tw6872}
  coax: {type: cable}
  rx: {type: sdi_analyzer}
connect: [cam.out -> tx.vd, tx.sdo -> coax.in, coax.out -> rx.in]
steps: |
  load tx 720p50-vc2
  wait 150ms
""")
        found = []
        for other, more in (("what cam sent", []), ("the reference", ["--set", "rx.reference_pattern=scene"])):
            self.vboard("run", "--out", "out", bench, *more)
            page = (self.folder / "out" / "report.html").read_text()
            self.assertIn(f"Received less {other}", page)
            found.append(re.findall(r"(\d+\.\d+) dB", page.split(f"Received against {other}")[1])[:2])
        self.assertEqual(found[0], found[1])
        self.assertGreater(float(found[0][0]), 43)

    def peak_megabytes(self, duration: str) -> float:
        bench = self.write("bench.yaml", f"""
parts:
  cam: {{type: video_source, format: 1080p60}}
  mic: {{type: audio_source}}
  tx: {{type: tw6872}}
  rx: {{type: sdi_analyzer}}
connect: [cam.out -> tx.vd, mic.out -> tx.i2s, tx.sdo -> rx.in]
steps: |
  load tx 1080p60
  write tx.AUDEN 1
  wait {duration}
  expect rx.errors == 0
  expect rx.audio_five_frame_samples == 4000
  expect tx.AUDFIFO == 0
""")
        # AddressSanitizer would hold on to what is freed.
        environment = os.environ | {"ASAN_OPTIONS": os.environ.get("ASAN_OPTIONS", "") + ":quarantine_size_mb=0"}
        with subprocess.Popen([VBOARD, "run", bench, "--strict"], cwd=self.folder, env=environment) as process:
            _, status, usage = os.wait4(process.pid, 0)
        self.assertEqual(status, 0)
        return usage.ru_maxrss / 1024

    def test_ten_seconds_of_3g_take_no_more_memory_than_one(self) -> None:
        one_second = self.peak_megabytes("1s")
        self.assertLess(self.peak_megabytes("10s"), min(one_second + 2, 200))


if __name__ == "__main__":
    unittest.main()
