"""The five-chip board, and its report in a browser."""
import html
import json
import os
import re
import resource
import unittest
from pathlib import Path

from harness import TOP, CommandTest, needs

BENCH = TOP / "testbenches/benches/board/five-chips.yaml"
PHOTOGRAPH = Path("/usr/share/libjxl-testdata/jxl/flower/flower.png")
RECORDED = ["tx.sdo", "enc.vout1", "dec.vd1", "dec.record", "adc.pixels"]

# Runs in the report once it has loaded, and leaves what it saw in the title.
SURVEY = """<script>addEventListener("load", () => {
  const all = selector => [...document.querySelectorAll(selector)];
  const overlap = (a, b) => a.left < b.right && b.left < a.right && a.top + 2 < b.bottom && b.top + 2 < a.bottom;
  const crowded = boxes => boxes.some((a, i) => boxes.slice(0, i).some(b => overlap(a, b)));
  const drawn = selector => all(selector).map(each => each.getBoundingClientRect()).filter(box => box.width > 0);
  document.title = JSON.stringify({
    heading: document.querySelector("h1").textContent,
    sections: all("h2").map(each => each.textContent),
    chips: all(".board .chip ~ text.quiet").map(each => each.textContent).sort(),
    stages: all(".stages figcaption").map(each => each.textContent.split(":")[0]),
    broken: all("img").filter(each => each.naturalWidth == 0).length,
    crowded: crowded(drawn(".board rect")) || crowded(drawn(".board text")),
    too_wide: document.documentElement.scrollWidth > innerWidth,
    fetched: performance.getEntriesByType("resource").length,
    scripts: document.scripts.length,
  });
})</script>"""


class BoardTest(CommandTest):
    def survey(self, width):
        page = self.write("page.html", (self.folder / "out/report.html").read_text() + SURVEY)
        document = self.run_program(
            "chromium", "--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync",
            "--disable-background-networking", "--disable-component-update", f"--user-data-dir={self.folder}/profile",
            *(["--no-sandbox"] if os.geteuid() == 0 else []), f"--window-size={width},900", "--dump-dom",
            (self.folder / page).as_uri()).stdout
        return json.loads(html.unescape(re.search("<title>(.*?)</title>", document)[1]))

    @unittest.skipUnless(PHOTOGRAPH.exists(), "needs libjxl-testdata")
    def test_a_photograph_and_the_sound_reach_every_output(self):
        settings = [f"source.file={PHOTOGRAPH}"] + [f"{part}.reference={PHOTOGRAPH}"
                                                    for part in ("sdi", "composite", "component")]
        self.vboard("run", BENCH, "--out", "out", *(f"--set={each}" for each in settings))
        metrics = self.report()["metrics"]
        self.assertEqual(self.report()["diagnostics"], [])
        self.assertEqual(metrics["sdi"]["max_error"], 0)
        self.assertGreater(metrics["composite"]["psnr"], 30)
        self.assertGreater(metrics["component"]["psnr"], 35)
        self.assertAlmostEqual(metrics["sdi"]["audio_right_frequency_hz"], 440, delta=0.01)

    def test_threads_and_the_quantum_change_no_bit(self):
        steps = "".join(f"  record {port} {port}.bin\n" for port in RECORDED) + "  wait 50ms\n"
        bench = self.write("bench.yaml", BENCH.read_text().split("  wait ")[0] + steps)

        def outcome(*options):
            self.vboard("run", bench, "--out", "out", *options)
            return [self.timeless_report()] + [(self.folder / f"out/{port}.bin").read_bytes() for port in RECORDED]

        expected = outcome("--threads", 1)
        self.assertTrue(all(len(set(recording)) > 1 for recording in expected[1:]))
        self.assertTrue(outcome("--threads", 3) == expected)
        self.assertTrue(outcome("--threads", 2, "--quantum", "1.234ms") == expected)

    @unittest.skipUnless(os.environ.get("VBOARD_SLOW"), "slow")
    def test_a_minute_holds_memory_flat_and_sound_in_step(self):
        def after(seconds):
            self.vboard("run", self.write("bench.yaml", BENCH.read_text() + f"  wait {seconds}s\n"), "--out", "out",
                        "--strict")
            return self.report()["metrics"], resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss

        (early, early_kb), (late, late_kb) = after(1), after(61)
        print(f"peak memory: {early_kb} kB, and {late_kb} kB a minute later")
        self.assertLess(late_kb, early_kb * 1.05)
        for part, metric, count in [("sdi", "frames", 1500), ("composite", "frames", 1500),
                                    ("component", "frames", 1500), ("sdi", "audio_samples", 1500 * 1920),
                                    ("rx", "audio_overflows", 0), ("rx", "audio_underflows", 0)]:
            self.assertEqual(late[part][metric] - early[part][metric], count, f"{part}.{metric}")

    @needs("chromium")
    def test_the_report_opens_with_the_board_and_its_pictures(self):
        self.vboard("run", BENCH, "--out", "out")
        for width in (1400, 700):
            seen = self.survey(width)
            self.assertEqual(seen.pop("sections")[:2], ["Board", "Pictures"])
            self.assertEqual(seen, {
                "heading": "PASSED five-chips", "chips": ["ad9380", "isl98002", "pnx8510", "tw2960", "tw6872"],
                "stages": ["source", "sdi", "composite", "component"], "broken": 0, "crowded": False,
                "too_wide": False, "fetched": 0, "scripts": 1})

    @needs("chromium")
    def test_a_users_text_stays_text(self):
        name = "<script>1</script> & <b>"
        self.vboard("run", self.write("bench.yaml", f"name: '{name}'\nparts: {{tx: {{type: tw6872}}}}\n"
                                                    "steps: [expect tx 0x0FF 0]"), "--out", "out", status=1)
        seen = self.survey(1400)
        self.assertEqual((seen["heading"], seen["scripts"]), (f"FAILED {name}", 1))


if __name__ == "__main__":
    unittest.main()
