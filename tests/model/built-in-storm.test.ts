/** The model against MM5 on the built-in storm. tests/fixtures/mm5/README.md describes the figures. */
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, describe, expect, it } from "vitest";
import { idealisedStorm } from "../../drivers/cases/idealised-storm.js";
import { formatTable } from "../../drivers/commands/run/terminal.js";
import { InputError } from "../../drivers/common/errors.js";
import { createModel } from "../../drivers/simulation/bind-model.js";
import { loadSettings } from "../../drivers/simulation/settings/settings.js";
import { fromRoot, workFolder } from "../support/command.js";
import { forecast } from "./runs.js";
import { difference, rms } from "./support.js";

const ROWS = JSON.parse(readFileSync(fromRoot("tests/fixtures/mm5/idealised-storm.json"), "utf8"));
const STRIDE = 29;
const FIELDS = ["U", "T"];

/** A limit is this many times the measured difference, or MM5's own noise where that is larger. */
const MARGIN = 3;

/**
 * The rms differences from MM5, in m/s and K. docs/validation.md gives the causes of the larger ones.
 * A row that is not here is held to those of `standard`.
 */
const MEASURED = {
  dry: { U: 1.6e-4, T: 9.6e-5 },
  standard: { U: 2.4e-4, T: 1.6e-4 },
  "no-cumulus": { U: 1.8e-4, T: 1.1e-4 },
  cooling: { U: 2.2e-3, T: 4.6e-4 },
  "radiative-top": { U: 1.8e-4, T: 1.5e-4 },
  grell: { U: 5.8e-3, T: 9.7e-4 },
  "warm-rain": { U: 1.8e-4, T: 1.1e-4 },
  "simple-ice": { U: 1.1e-3, T: 8.4e-4 },
  blackadar: { U: 6.1e-4, T: 3.6e-4 },
  full: { U: 1.5e-2, T: 2.9e-3 },
};

/** The only choices for which a row may be refused. One that the model comes to accept is compared without more ado. */
const MAY_LACK = {
  "cloud-radiation": ["IFRAD = 2"],
  shallow: ["ISHALLO = 1"],
  "arakawa-schubert": ["ICUPA = 4"],
  mrf: ["IBLTYP = 5", "ISOIL = 1"],
  "release-3": ["IFRAD = 2", "IBLTYP = 5", "ISOIL = 1", "IVQADV = 1", "IVTADV = 1", "ITHADV = 1"],
};

const storm = idealisedStorm();

/** The settings of a row's namelist, or else the choices that the refusal names. */
function read(row) {
  const namelist = join(workFolder(), "mmlif");
  writeFileSync(namelist, ROWS[row].namelist);
  try {
    return { settings: loadSettings({ namelist }, storm) };
  } catch (error) {
    const refused = error instanceof InputError && error.message.match(/\w+ = \d+(?= is not available)/g);
    if (!refused) throw error;
    return { refused };
  }
}

describe("the built-in storm after 3 h", () => {
  const table = [["run", "U, m/s", "T, K", "refused for"]];
  afterAll(() => console.log(formatTable(table)));

  it.each(Object.keys(ROWS))("matches MM5's %s, unless a scheme is refused by name", async (row) => {
    const { settings, refused } = read(row);
    if (refused) {
      table.push([row, "", "", refused.join(", ")]);
      expect(MAY_LACK[row] ?? [], "the choices that may be refused").toEqual(expect.arrayContaining(refused));
      return;
    }

    const model = await createModel(storm, settings, { backend: "native" });
    const ours = forecast(model, (3 * 3600) / model.timeStep);
    const errors = FIELDS.map((name) => {
      const sample = ours[name].data.filter((_, i) => i % STRIDE === 0);
      expect(sample, name).toHaveLength(ROWS[row][name].length);
      return rms(difference(sample, ROWS[row][name]));
    });
    table.push([row, ...errors.map((error) => error.toExponential(1)), ""]);
    FIELDS.forEach((name, n) => {
      const expected = Math.max((MEASURED[row] ?? MEASURED.standard)[name], ROWS[row].noise[name]);
      expect(errors[n], name).toBeLessThan(MARGIN * expected);
    });
  });
});
