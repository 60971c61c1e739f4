import { join } from "node:path";
import { beforeEach, describe, expect, test, vi } from "vitest";
import { progress } from "../../../../drivers/common/progress.js";
import { loadSettings } from "../../../../drivers/simulation/settings/settings.js";

vi.mock("../../../../drivers/common/progress.js");
beforeEach(() => vi.clearAllMocks());

const namelist = join(import.meta.dirname, "release-3.mmlif");
const weatherCase = { name: "test", domain: { ny: 26, nx: 31, spacing: 120e3 }, boundaries: [{ end: 86400 }] };
const OURS = ["IBLTYP=2", "ISOIL=0", "IFRAD=1", "IVQADV=0", "IVTADV=0", "ITHADV=0"];
const load = (...set) => loadSettings({ namelist, set }, weatherCase);

describe("a whole deck of release 3", () => {
  test("is refused for the schemes that the model lacks, and any slip, in one message", () => {
    for (const { 0: name } of OURS.map((text) => text.split("="))) {
      expect(() => load()).toThrow(new RegExp(`mmlif:\\d+: ${name} = \\d is not available`));
    }
    expect(() => load("TIMXA=1", "I4DI=1")).toThrow(/^9 problems.*TIMXA.*I4DI.*ISOIL/s);
  });

  test("runs its first domain once they are changed, and says so", () => {
    expect(load(...OURS)).toMatchObject({ TIMAX: 720, ICUPA: 3, IEXICE: 1, IFUPR: 1, IFSAVE: true });
    load(...OURS, "LEVIDN=0");
    expect(progress.mock.calls).toEqual([[expect.stringMatching(/mmlif:25: LEVIDN describes nests/)]]);
  });

  test.each([
    ["IACTIV=1,1", "IACTIV makes domain 2 active"],
    ["IACTIV(3)=1", "IACTIV makes domain 3 active"],
    ["I4D(1,2)=1", "I4D = 1 (nudging towards analyses) is not available"],
    ["IFSKIP=.TRUE.", "IFSKIP = .TRUE. (a start"],
    ["INCTAP=2", "INCTAP = 2"],
    ["LEVSLP=0", "LEVSLP = 0"],
    ["IFSNOW=2", "IFSNOW = 2 is not available"],
    ["FDASTRA=0", "did you mean FDASTA?"],
  ])("is refused with %s", (change, message) => {
    expect(() => load(...OURS, change)).toThrow(message);
  });

  test("may have a switch turned off again, or on for a nest alone", () => {
    expect(load(...OURS, "IACTIV=1,1", "IACTIV=1", "IFTSOUT=T", "IFTSOUT=F", "INCTAP=1,3").TAPFRQ).toBe(180);
  });
});
