import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { readRestartFile, writeRestartFile } from "../../../drivers/formats/restart-file.js";
import { fingerprintOf } from "../../../drivers/simulation/fingerprint.js";
import { settingsFor, smallStorm } from "../../model/support.js";
import { workFolder } from "../../support/command.js";

const storm = smallStorm({ hours: 6 });
const experiment = (weatherCase, ...set) => {
  const run = { weatherCase, settings: settingsFor(weatherCase, ...set), model: { backend: "js" } };
  return { command: "forecast", fingerprint: fingerprintOf(run, ["TIMAX"]) };
};
const restart = {
  header: { step: 3, note: "é\n".repeat(400_000), cost: 0.1 + 0.2 },
  arrays: {
    odd: Float64Array.of(9, -0, NaN, Infinity, 5e-324).subarray(1),
    empty: new Float64Array(),
    x: Float64Array.of(1),
  },
};

function written() {
  const path = join(workFolder(), "restart");
  writeRestartFile(path, experiment(storm), restart);
  return path;
}

test("a restart file gives back every bit, wherever the case now lies and whatever the free settings", () => {
  expect(readRestartFile(written(), experiment({ ...storm, name: "moved" }, "TIMAX=120"))).toEqual(restart);
});

test("a file from before a setting existed is taken to have its default", () => {
  const [path, older] = [join(workFolder(), "restart"), experiment(storm)];
  delete older.fingerprint.IABSOR;
  writeRestartFile(path, older, restart);
  expect(readRestartFile(path, experiment(storm))).toEqual(restart);
  expect(() => readRestartFile(path, experiment(storm, "IABSOR=1"))).toThrow("IABSOR was absent and is now 1");
});

test("another experiment is told what differs", () => {
  const path = written();
  const warmer = smallStorm({ hours: 6 });
  warmer.initial.t.data[40] += 1e-9;
  expect(() => readRestartFile(path, experiment(storm, "IBLTYP=0"))).toThrow("IBLTYP was 1 and is now 0");
  expect(() => readRestartFile(path, experiment(warmer))).toThrow("another experiment: not the same initial fields");
  expect(() => readRestartFile(path, { ...experiment(storm), command: "4dvar" })).toThrow("of forecast, not of 4dvar");
});

test.each([
  [(bytes) => bytes.subarray(0, -1), "truncated or damaged"],
  [(bytes) => bytes.subarray(0, 20), "truncated or damaged"],
  [(bytes) => bytes.map((byte, at) => (at === bytes.length - 40 ? byte ^ 1 : byte)), "truncated or damaged"],
  [(bytes) => bytes.fill("2", 14, 15), "has format version 2"],
  [() => "", "is not a restart file"],
])("damage is found: %#", (damage, message) => {
  const path = written();
  writeFileSync(path, damage(readFileSync(path)));
  expect(() => readRestartFile(path, experiment(storm))).toThrow(message);
});
