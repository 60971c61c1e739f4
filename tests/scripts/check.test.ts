import { mkdirSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, test, vi } from "vitest";
import { availableChoices, configurations } from "../../scripts/check/configurations.js";
import { Memory } from "../../scripts/check/memory.js";
import { switchesSchema } from "../../drivers/simulation/settings/schema.js";
import { workFolder } from "../support/command.js";

test("the configurations hold every value of every switch, and each with the scheme that it bears on", () => {
  const all = configurations().map((configuration) => switchesSchema.parse(configuration));
  const has = (wanted) =>
    all.some((settings) => Object.entries(wanted).every(([name, value]) => settings[name] === value));
  const choices = availableChoices().flatMap(([name, values]) => values.map((value) => ({ [name]: value })));
  expect(choices).toEqual(expect.arrayContaining([{ ICUPA: 3 }, { IEVAP: -1 }, { IABSOR: 1 }]));
  expect(choices.filter((choice) => !has(choice))).toEqual([]);
  expect(
    [
      { ICUPA: 2, ICUSTB: 0 },
      { IMOIST: 2, IEVAP: 0 },
      { IBLTYP: 2, IVMIXM: 0 },
      { IDRY: 0, IMOIST: 1, LRG_PRE: 0 },
    ].map(has),
  ).not.toContain(false);
});

test("a result is forgotten when code that it ran changes, and only then", () => {
  const root = workFolder();
  vi.stubEnv("MM5AD_CACHE", workFolder());
  const write = (name, text) => {
    mkdirSync(dirname(join(root, name)), { recursive: true });
    writeFileSync(join(root, name), text);
  };
  const idle = ["model/physics/grell.ts", "generated/physics/Agrell.ts", "generated/native/physics/Lgrell.c"];
  const busy = [
    "model/step.ts",
    "generated/native/Astep.c",
    "ad-transform/runtime/tape.ts",
    "drivers/run.ts",
    "scripts/check.ts",
  ];
  for (const name of [...idle, ...busy]) write(name, "before");
  const survives = (name) => {
    new Memory(root).remember("Kuo", "passes", [idle[0]]);
    write(name, "after");
    return new Memory(root).recall("Kuo") === "passes";
  };
  expect([...idle, ...busy].filter(survives)).toEqual(idle);
});
