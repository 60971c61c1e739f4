import { expect, it } from "vitest";
import { createModel } from "../../../drivers/simulation/bind-model.js";
import { GRAVITY } from "../../../model/constants.js";
import { settingsFor, smallStorm } from "../support.js";

const storm = smallStorm();
const modelWith = (...set) => createModel(storm, settingsFor(storm, "ICUPA=1", "LRG_PRE=0", ...set), { backend: "js" });

/** Sums over all columns but those of ring 1, which the boundaries set. */
function sumInside(inColumn) {
  const [ny, nx] = storm.domain.pStar.shape;
  let sum = 0;
  for (let y = 1; y < ny - 1; y++) for (let x = 1; x < nx - 1; x++) sum += inColumn(y, x);
  return sum;
}

/** What step n books, and the vapour that it adds to level n + 1 beyond what the same step adds without fluxes. */
async function bookedAndGained(scheme, n) {
  const [open, sealed] = [await modelWith(scheme), await modelWith(scheme, "ISFFLX=0")];
  const part = ({ state }, name) => state.field(name);
  for (const model of [open, sealed]) model.initialize(model.control);
  for (let step = 0; step < n; step++) open.step(step);
  sealed.state.assign(open.state);

  const evaporated = () => part(open, "EVAPORATION").data.reduce((sum, value) => sum + value);
  const before = evaporated();
  for (const model of [open, sealed]) model.step(n);
  const { nz, sigma, pStar } = storm.domain;
  const [wet, dry] = [part(open, "Q"), part(sealed, "Q")];
  const gained = sumInside((y, x) => {
    let sum = 0;
    for (let k = 0; k < nz; k++) sum += (wet.get(k, y, x) - dry.get(k, y, x)) * (sigma[k + 1] - sigma[k]);
    return (sum * pStar.get(y, x)) / GRAVITY;
  });
  return { booked: evaporated() - before, gained };
}

// Blackadar's scheme mixes in height, with the true density, and so does not conserve the mass that p* gives.
it.each([
  ["IBLTYP=1", 1e-10],
  ["IBLTYP=2", 0.05],
])("books all that the first step gains, and half of what a leap does, with %s", async (scheme, tolerance) => {
  for (const [n, share] of [
    [0, 1],
    [3, 1 / 2],
  ]) {
    const { booked, gained } = await bookedAndGained(scheme, n);
    expect(Math.abs(booked / (share * gained) - 1)).toBeLessThan(tolerance);
  }
});

it("is the last part of the state, is no output, and starts each run from zero", async () => {
  const model = await modelWith();
  expect(model.stateLayout.parts.at(-1)).toMatchObject({ name: "EVAPORATION", kind: "held" });
  expect(model.outputLayout.has("EVAPORATION")).toBe(false);
  model.state.data.fill(1);
  model.initialize(model.control);
  expect(new Set(model.state.values("EVAPORATION"))).toEqual(new Set([0]));
});

it.each(["IDRY=1", "ISFFLX=0", "IBLTYP=0"])("is not carried with %s", async (set) => {
  expect((await modelWith(set)).stateLayout.has("EVAPORATION")).toBe(false);
});
