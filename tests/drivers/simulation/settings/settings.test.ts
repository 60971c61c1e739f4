import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { format, resolveConfig } from "prettier";
import { describe, expect, test } from "vitest";
import { InputError } from "../../../../drivers/common/errors.js";
import { PARAMETERS } from "../../../../drivers/simulation/parameters.js";
import { settingsReferencePage } from "../../../../scripts/settings-page.js";
import { loadSettings } from "../../../../drivers/simulation/settings/settings.js";
import { fromRoot, workFolder } from "../../../support/command.js";
import { describeWithShared, sharedPath } from "../../../support/shared-data.js";

const caseWith = ({ spacing = 120e3, hours = 24, ny = 26, nx = 31 } = {}) => ({
  name: "test",
  domain: { ny, nx, spacing },
  initial: {},
  boundaries: [{ end: 3600 * hours }],
});
const withSet = (...set) => loadSettings({ set }, caseWith());

function withFile(text, source = {}) {
  const namelist = join(workFolder(), "mmlif");
  writeFileSync(namelist, text);
  return loadSettings({ namelist, ...source }, caseWith());
}

describe("settings", () => {
  test("default to what suits the case", () => {
    expect(withSet()).toMatchObject({ TIMAX: 1440, TISTEP: 360, NESTIX: 26, ITREND: 20, OBSTIME: [0, 60, 120, 180] });
    expect(loadSettings({}, caseWith({ hours: 12 })).TIMAX).toBe(720);
    const steps = [40e3, 32e3, 27e3, 1e3, 250].map((spacing) => loadSettings({}, caseWith({ spacing })).TISTEP);
    expect(steps).toEqual([120, 90, 80, 3, 0.6]);
  });

  test("default to the standard physics", () => {
    expect(withSet()).toMatchObject({ IBLTYP: 1, ITGFLG: 1, ICLOUD: 1, ICUPA: 2, IMOIST: 1, LRG_PRE: 1, IMPHYS: 2 });
  });

  test("refuse nests and every scheme that the model lacks by name, all in one message", () => {
    const lacking = { LEVIDN: 1, ICUPA: 4, ISHALLO: 1, IMOIAV: 1, IFRAD: 2, IMPHYS: 5, IBLTYP: 5, ISOIL: 1 };
    const set = Object.entries(lacking).map(([name, value]) => `${name}=${value}`);
    for (const [name, value] of Object.entries(lacking)) {
      expect(() => withSet(...set)).toThrow(`${name} = ${value} is not available`);
    }
  });

  test("may outlast the boundaries in a TIMAX that the command does not use", () => {
    expect(withFile("&P TIMAX=2880 /", { unused: ["TIMAX"] }).TIMAX).toBe(2880);
  });

  test("come from the command's defaults, then the file, then overrides", () => {
    const source = { defaults: { TIMAX: 180, TAPFRQ: 30, ITREND: 1 }, set: ["itrend=3"] };
    expect(withFile("&ANY TAPFRQ=12, ITREND=2 /", source)).toMatchObject({ TIMAX: 180, TAPFRQ: 12, ITREND: 3 });
  });

  test("take the first value of a list of domains", () => {
    expect(withFile("&LPARAM IBOUDY=3,9*2 NESTIX=26,46 ICUPA(2)=4 /")).toMatchObject({
      IBOUDY: 3,
      NESTIX: 26,
      ICUPA: 2,
    });
  });

  test("hold lists of times", () => {
    expect(withSet("OBSTIME=120,0,11*-9.9").OBSTIME).toEqual([0, 120]);
    expect(withSet("OBSTIME(2)=30").OBSTIME).toEqual([0, 30, 120, 180]);
    expect(withFile("&F OBSTIME=0,-1,90 /", { set: ["OBSTIME(2)=30"] }).OBSTIME).toEqual([0, 30, 90]);
  });

  test("hold every tunable parameter, within its bounds", () => {
    for (const { name, min, max, default: fallback } of Object.values(PARAMETERS)) {
      expect(withSet().parameters[name]).toBe(fallback);
      expect(withFile(`&TPARAM ${name} = ${min} /`).parameters[name]).toBe(min);
      expect(() => withSet(`${name}=${2 * max + 1}`)).toThrow(`${name} must be a number from ${min} up to ${max}`);
    }
  });

  test("follow MM5's implications", () => {
    expect(withSet("IMPHYS=1", "ICUPA=2")).toMatchObject({ IDRY: 1, ICUPA: 1, IMOIST: 1 });
    expect(withSet("IBLTYP=0", "ISFFLX=1")).toMatchObject({ ISFFLX: 0, ITGFLG: 3, ICLOUD: 0 });
    expect(withSet("ISFPAR=0", "IFSNOW=1").IFSNOW).toBe(0);
    expect(withSet("IDRY=1").IMPHYS).toBe(1);
    expect(withFile("&L IMPHYS=1 /", { set: ["IDRY=0"] }).IDRY).toBe(0);
    expect(withFile("&L IDRY=0 /", { set: ["IMPHYS=1"] }).IDRY).toBe(1);
  });

  test.each([
    ["\n TIMXA=60", /mmlif:2: TIMXA is not a setting; did you mean TIMAX\?$/],
    ["WEATHER=1", /WEATHER is not a setting$/],
    ["TISTEP=0", /TISTEP must be a number above 0, not "0"/],
    ["TISTEP=1e999", /TISTEP must be a number/],
    ["TISTEP=360,5", /TISTEP takes one value/],
    ["TIMAX=12:00", /TIMAX must be a number above 0, not "12:00"/],
    ["ITREND=2.5", /ITREND must be a whole number/],
    ["ICOR3D=2", /ICOR3D must be one of 0, 1/],
    ["ICOR3D=1, IFUPR 0", /not "IFUPR"/],
    ["NOT_UU=maybe", /NOT_UU must be T or F/],
    ["IMPHYS=1, IDRY=0", /IDRY = 0 contradicts IMPHYS = 1/],
    ["IMVDIF=1", /IMVDIF = 1 needs IMOIST = 2 and IBLTYP = 2/],
    ["IFDRY=1", /IFDRY = 1 needs ICUPA = 1/],
    ["IMOIST=2, IBMOIST=1", /IBMOIST = 1, but the case \(test\) lacks cloud and rain/],
    ["NESTJX=61", /NESTJX = 61, but the case \(test\) has 31/],
    ["TIMAX=1446", /boundaries of the case \(test\) end at 1440 minutes/],
    ["/\nTIMAX=60", /mmlif:2: TIMAX stands outside any group/],
    ["ICUPA=4\nISHALLO=1", /2 problems.*\n.*:1: ICUPA = 4 is not available.*\n.*:2: ISHALLO = 1 is not available/],
  ])("refuse %j", (text, message) => {
    expect(() => withFile(`&G ${text} /`)).toThrow(message);
  });

  test("from a mangled file are loaded or refused, never a crash", () => {
    const sound = "&OPARAM TIMAX=720., OBSTIME(2:3)=2*6.D1 ; note\n MSSPATH='a/b' NOT_UU=.T. IBOUDY=3,,2 &END\n$P $";
    const pieces = fc.oneof(
      fc.constantFrom(..."&$/=,*()'\":;!.-\n 09", "END", "IMPHYS=", " I4D(1,2)=", " IACTIV=", "constructor="),
      fc.string(),
    );
    const edits = fc.array(fc.tuple(fc.nat(sound.length), fc.nat(3), pieces), { maxLength: 4 });
    const namelist = join(workFolder(), "mmlif");
    const outcomes = new Set();
    const survives = (changes) => {
      writeFileSync(
        namelist,
        changes.reduce((text, [at, cut, piece]) => text.slice(0, at) + piece + text.slice(at + cut), sound),
      );
      try {
        const { TIMAX, OBSTIME } = loadSettings({ namelist }, caseWith());
        outcomes.add("loaded");
        return [TIMAX, ...OBSTIME].every(Number.isFinite);
      } catch (error) {
        outcomes.add("refused");
        return error instanceof InputError && error.message.includes(namelist);
      }
    };
    fc.assert(fc.property(edits, survives), { seed: 1, numRuns: 2000 });
    expect(outcomes.size).toBe(2);
  });

  test("have a fresh reference page", async () => {
    const path = fromRoot("docs/settings.md");
    const page = await format(settingsReferencePage(), { ...(await resolveConfig(path)), parser: "markdown" });
    await expect(page).toMatchFileSnapshot(path);
  });
});

const LACKING = /\b(ICUPA *= *4|IBLTYP *= *5|IFRAD *= *2|(ISHALLO|IMOIAV|ISOIL|IVQADV|IVTADV|ITHADV) *= *1)\b/;

describeWithShared("MM5's own namelists", () => {
  test("the dry run's is taken as it is", () => {
    const settings = loadSettings({ namelist: sharedPath("data/joachim/coarse/dry.mmlif") }, caseWith());
    expect(settings).toMatchObject({ IDRY: 1, TIMAX: 1440, TISTEP: 360, TAPFRQ: 6, ICOR3D: 1, ITREND: 20 });
  });

  test("all are accepted, but for the schemes that the model lacks, which are refused by name", () => {
    const paths = readdirSync(sharedPath(), { recursive: true }).filter((path) => path.endsWith(".mmlif"));
    expect(paths.length).toBeGreaterThan(10);
    for (const path of paths) {
      const weatherCase = caseWith(path.includes("fine") ? { ny: 76, nx: 91 } : {});
      const load = expect(() => loadSettings({ namelist: sharedPath(path) }, weatherCase), path);
      const [, lacking] = LACKING.exec(readFileSync(sharedPath(path), "utf8").replace(/[!;].*/g, "")) ?? [];
      if (lacking) load.toThrow(`${lacking.replace(/ *= */, " = ")} is not available`);
      else load.not.toThrow();
    }
  });
});
