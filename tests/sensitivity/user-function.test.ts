import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, describe, expect, it } from "vitest";
import { createModel } from "../../drivers/model/create-model.js";
import { loadUserFunction } from "../../drivers/responses/user-function.js";
import { settingsFor, smallStorm } from "../model/support.js";
import { workFolder } from "../support/command.js";

const weatherCase = smallStorm();
let model;
beforeAll(async () => {
  model = await createModel(weatherCase, settingsFor(weatherCase, "TISTEP=600", "IDRY=1"), { backend: "js" });
});

function loadText(text) {
  const file = join(workFolder(), "my.ts");
  writeFileSync(file, `import type { Const, Fields, Geography, Weather } from "mm5-adjoint/model";\n${text}`);
  return loadUserFunction(file, { model, weatherCase }, (time) => model.fieldLayout.create().fill(time));
}

describe("a user's function", () => {
  it("gets the weather, the grid, the reference and the time, and may declare its times", async () => {
    const loaded = await loadText(`export const MINUTES = [60, 0];
      export function misfit(weather: Weather, grid: Geography, reference: Const<Fields>, seconds: number): number {
        return seconds * (weather.t.get(grid.nz - 1, 2, 3) - reference.t.get(0, 0, 0)) ** 2;
      }`);
    expect(loaded).toMatchObject({ name: "misfit", minutes: [0, 60], takesReference: true });
    const [fields, adjoint] = [model.outputLayout.create().fill(5), model.outputLayout.create()];
    expect(loaded.value(2, fields)).toBe(1200 * 9);
    loaded.force(2, fields, adjoint, -1);
    expect(model.outputLayout.view(adjoint, "T").get(5, 2, 3)).toBe(-1200 * 6);
    expect(adjoint.filter(Boolean)).toHaveLength(1);
  });

  it.each([
    ["return w.t.get(0, 0, 0) * Math.random();", /my\.ts:2:\d+: .*random/],
    ["w.t.set(0, 0, 0, 1); return w.t.get(1, 1, 1);", /my\.ts:2:\d+: the function changes w\.t/],
    ["return { t: w.t.get(0, 0, 0) };", /must return a real number/],
    ["return w.q.get(0, 0, 0);", /failed at 10 min: .*my\.ts:2/],
  ])("is refused, with its line, for: %s", async (body, message) => {
    const attempt = loadText(`export function f(w: Weather) { ${body} }`).then((loaded) =>
      loaded.value(1, model.outputLayout.create()),
    );
    await expect(attempt).rejects.toMatchObject({ name: "InputError", message: expect.stringMatching(message) });
  });
});
