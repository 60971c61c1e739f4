import { join } from "node:path";
import { expect, test } from "vitest";
import { RADIANS } from "../../../../drivers/cases/projection.js";
import { workFolder } from "../../../support/command.js";
import { forecastOf, prepared, range, rms, rmsDifference, steadyFlow, SURFACE, writeData } from "./support.js";

const seaTemperature = ({ longitude }) => 285 + 10 * Math.sin(longitude * RADIANS);

/** The rms of the wind at the start, and of its change in 6 h without friction or heating. */
async function drift(variables, options, longitude) {
  const folder = workFolder();
  const sst = ["sea_surface_temperature", "K", SURFACE, seaTemperature];
  await writeData(
    join(folder, "flow.nc"),
    { ...variables, sst },
    { longitude, level: [1000, 850, 700, 500, 300, 200, 100] },
  );
  const made = await prepared(folder, ["flow.nc"], `--spacing 150 --levels 6 ${options}`);
  const { first, last } = await forecastOf(folder, "--set IDRY=1 --set IBLTYP=0 --set ICUPA=1 --set TAPFRQ=360");
  const change = Math.hypot(rmsDifference(first.U, last.U), rmsDifference(first.V, last.V));
  return { made, change, speed: Math.hypot(rms(first.U.data), rms(first.V.data)) };
}

test.each([
  ["the southern hemisphere", "lambert", -45, "--centre 45S,140E --size 15x17", range(0, 355, 5)],
  ["the north pole", "polar", 85, "--centre 90N,30W --size 21x21", range(0, 355, 5)],
  ["the south pole", "polar", -80, "--centre 82S,100E --size 20x20", range(-180, 175, 5)],
  ["the date line", "lambert", 50, "--centre 50N,178W --size 15x17", range(-180, 175, 5)],
  ["Greenwich and the equator", "mercator", 5, "--centre 5N,1E --size 15x17", range(0, 355, 5)],
])("a balanced flow stays so over %s", async (_, kind, latitude, options, longitudes) => {
  const { made, change, speed } = await drift(steadyFlow(25, latitude), options, longitudes);
  const { domain, surface } = made;
  expect(domain.projection.kind).toBe(kind);
  expect(speed / rms(domain.latitudeDot.data.map((at) => 25 * Math.cos(at * RADIANS)))).toBeCloseTo(1, 5);
  expect(change / speed).toBeLessThan(0.01);
  const errors = surface.seaTemperature.data.map(
    (t, at) => t - seaTemperature({ longitude: domain.longitudeCross.data[at] }),
  );
  expect(rms(errors)).toBeLessThan(0.015);
});

test("a flow that is too strong for its heights does not", async () => {
  const variables = { ...steadyFlow(25, -45), u: steadyFlow(30).u };
  const { change, speed } = await drift(variables, "--centre 45S,140E --size 15x17");
  expect(change / speed).toBeGreaterThan(0.03);
});
