/** The command lines in the manual and in --help. */
import { Command } from "commander";
import { beforeAll, expect, test, vi } from "vitest";
import { loadCase } from "../../drivers/formats/load-case.js";
import { loadSettings } from "../../drivers/simulation/settings/settings.js";
import { mm5adHere, workFolder } from "../support/command.js";
import { PAGES, proseOf, ROOT, textOf } from "./pages.js";

const CALL = String.raw`(?:npx mm5ad|npm run -s mm5ad --|mm5ad) `;
const ON_ITS_OWN_LINE = new RegExp(String.raw`^ *${CALL}(\S+(?: \S+)*)`, "gm");
const IN_A_SENTENCE = new RegExp(`\`${CALL}([^\`]+)\``, "g");

/** A setting only in the model that tests/model/tutorial.long.test.ts builds. */
const TUTORIAL_PARAMETER = "FORM_DRAG";

/** The commands that are really run, and what makes each short. */
const SHORTENED = {
  forecast: "--set TIMAX=24 --set SAVFRQ=12 --set IXTIMR=12",
  sensitivity: "--set TIMAX=24",
  "4dvar": "--set ITREND=1 --set OBSTIME=0,24",
};
/** What needs the user's files, or names times that cannot be shortened. */
const NOT_QUICK = /--(case|namelist|initial|observations|against|restart|covariance|cost|response)|@|OBSTIME/;

const matches = (text, pattern) => [...text.matchAll(pattern)].map(([, line]) => line.replace(/\s+/g, " "));
const examplesIn = (text) => matches(text.replace(/ \\\n */g, " "), ON_ITS_OWN_LINE);
const isQuick = (line) =>
  line.split(" ")[0] in SHORTENED && !NOT_QUICK.test(line) && !line.includes(TUTORIAL_PARAMETER);
const run = (folder, line) => mm5adHere(folder, ...line.split(" "));

/** Parses a line as the command does, and stops short of its action. */
async function parse(line) {
  const { action } = Command.prototype;
  const commands = new Map();
  let options;
  const spy = vi.spyOn(Command.prototype, "action").mockImplementation(function () {
    commands.set(this.name(), this);
    return action.call(this, () => void (options = this.opts()));
  });
  const result = await run(ROOT, line).finally(() => spy.mockRestore());
  return { ...result, options, commands };
}

const storm = loadCase();
/** Each page and each help text, with its examples in order. */
const examples = new Map(PAGES.map((page) => [page, examplesIn(textOf(page))]));
let commands;

beforeAll(async () => {
  ({ commands } = await parse("--version"));
  for (const line of ["--help", ...[...commands.keys()].map((name) => `${name} --help`)]) {
    examples.set(line, examplesIn((await parse(line)).stdout));
  }
});

async function expectAccepted(source, line) {
  const { status, stderr, options } = await parse(line);
  expect.soft({ status, stderr }, `${source}: ${line}`).toEqual({ status: 0, stderr: "" });
  const set = options?.set?.filter((assignment) => !assignment.startsWith(TUTORIAL_PARAMETER));
  expect.soft(() => loadSettings({ set }, storm), `${source}: ${line}`).not.toThrow();
}

test("every command has examples in its help, and a place in the README", () => {
  expect([...commands.keys()]).toEqual(expect.arrayContaining(Object.keys(SHORTENED)));
  for (const name of commands.keys()) {
    expect(examples.get(`${name} --help`).join("\n")).toContain(name);
    expect(textOf("README.md")).toContain(`\`mm5ad ${name}\``);
  }
});

test("the parser and the settings reader accept every example", async () => {
  for (const [source, lines] of examples) for (const line of lines) await expectAccepted(source, line);
});

test("commands in sentences are accepted, or name only options that exist", async () => {
  for (const page of PAGES) {
    for (const line of matches(proseOf(page), IN_A_SENTENCE)) {
      const [name, ...words] = line.split(" ");
      if (words.every((word) => word.startsWith("--"))) {
        const flags = commands.get(name)?.options.map(({ long }) => long);
        expect.soft(flags, `${page}: ${line}`).toEqual(expect.arrayContaining(words));
      } else await expectAccepted(page, line);
    }
  }
});

test("the manual's quick examples run", async () => {
  const done = new Set();
  for (const page of PAGES) {
    const lines = examples.get(page).filter(isQuick);
    if (lines.length === 0) continue;
    const folder = workFolder();
    for (const line of lines.filter((line) => !done.has(line))) {
      const { status, stderr } = await run(folder, `${line} ${SHORTENED[line.split(" ")[0]]} --threads 1`);
      expect.soft(status, `${page}: ${line}\n${stderr}`).toBe(0);
      done.add(line);
    }
  }
  expect(done.size).toBeGreaterThan(5);
});
