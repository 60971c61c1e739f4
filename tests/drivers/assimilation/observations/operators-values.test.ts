import { describe, expect, test } from "vitest";
import { Vector } from "../../../../drivers/algebra/vector.js";
import { RADIANS } from "../../../../drivers/cases/projection.js";
import { createSurface } from "../../../../drivers/simulation/surface.js";
import { optionsOf } from "../../../../drivers/simulation/options.js";
import { Observer } from "../../../../drivers/assimilation/observations/observer.js";
import { loadOperators } from "../../../../drivers/assimilation/observations/operators.js";
import { open } from "../../../support/runs.js";
import * as setup from "./operators-setup.js";

const { G, R, RAIN, VAPOUR, dateAt, domain, fill, model, observation, operators, placeAt, run, simulate } = setup;
const { layerHeight, pressureAt, standardFields, temperatureAt } = setup;
const fields = standardFields();
const near = (value, expected, tolerance) => expect(Math.abs(value - expected)).toBeLessThan(tolerance);
const vapourPressureAt = (z) => (pressureAt(z) * VAPOUR) / (0.622 + VAPOUR);
const saturation = (t) => 610.94 * Math.exp((17.625 * (t - 273.15)) / (t - 30.11)); // not the model's fit

const summit = domain.terrain.data.indexOf(Math.max(...domain.terrain.data));
const [hillY, hillX] = [Math.floor(summit / (domain.nx - 1)), summit % (domain.nx - 1)];
const ground = domain.terrain.get(hillY, hillX);
const hill = placeAt(hillY, hillX);

/** The midpoint rule. */
function integral(f, from, to, count = 4000) {
  let sum = 0;
  for (let n = 0.5; n < count; n++) sum += f(from + (n * (to - from)) / count);
  return (sum * (to - from)) / count;
}

describe.each([30, 1700, 5200, 9000])("in the free air at %d m", (height) => {
  const pressure = pressureAt(height);
  const place = placeAt(12.3, 20.6);

  test("pressure, height and temperature agree with the hydrostatic atmosphere", () => {
    near(simulate(fields, "pressure", { ...place, height }), pressure, 0.4);
    near(simulate(fields, "height", { ...place, pressure }), height, 0.06);
    near(simulate(fields, "temperature", { ...place, height }), temperatureAt(height), 1e-9);
    near(simulate(fields, "temperature", { ...place, pressure, height: 0 }), temperatureAt(height), 4e-4);
  });

  test("humidities and refractivity follow their definitions", () => {
    const [t, e] = [temperatureAt(height), vapourPressureAt(height)];
    near(simulate(fields, "mixingRatio", { pressure }), VAPOUR, 1e-15);
    near(simulate(fields, "specificHumidity", { pressure }), (0.622 * e) / (pressure - 0.378 * e), 1e-12);
    near(simulate(fields, "relativeHumidity", { pressure }) / ((100 * e) / saturation(t)), 1, 0.005);
    near(saturation(simulate(fields, "dewPoint", { pressure })) / e, 1, 0.0015);
    const refractivity = (77.6 * pressure) / 100 / t + (3.73e5 * e) / 100 / t ** 2;
    near(simulate(fields, "refractivity", { height, pressure: 1 }), refractivity, 0.0015);
  });
});

describe("wind", () => {
  const windy = fill(standardFields(), "U", (_, y, x) => 3 + x - 0.5 * y);
  fill(windy, "V", (_, y, x) => y - 0.2 * x);
  fill(windy, "W", () => 2);

  /** From the bearing of the grid's y axis. Dots lie half a cell before crosses. */
  function earthRelative(y, x) {
    const [u, v] = [3 + (x + 0.5) - 0.5 * (y + 0.5), y + 0.5 - 0.2 * (x + 0.5)];
    const [a, b] = [placeAt(y - 1e-3, x), placeAt(y + 1e-3, x)];
    const east = (b.longitude - a.longitude) * Math.cos(placeAt(y, x).latitude * RADIANS);
    const bearing = Math.atan2(east, b.latitude - a.latitude) + Math.atan2(u, v);
    return [Math.sin(bearing), Math.cos(bearing)].map((part) => part * Math.hypot(u, v));
  }

  test("is interpolated among dots and turned to the earth's axes", () => {
    const where = { ...placeAt(7.8, 26.1), pressure: 60_000 };
    const [east, north] = earthRelative(7.8, 26.1);
    near(simulate(windy, "u", where), east, 1e-8);
    near(simulate(windy, "v", where), north, 1e-8);
  });

  test("is brought to 10 m at a station", () => {
    const z0 = createSurface(run.weatherCase, optionsOf(run.settings)).roughness.get(hillY, hillX);
    const share = Math.log((10 + z0) / z0) / Math.log((layerHeight(domain.nz - 1, hillY, hillX) - ground + z0) / z0);
    near(simulate(windy, "u", hill), share * earthRelative(hillY, hillX)[0], 1e-8);
  });

  /** The integral of `f` over the spectrum of rain or snow whose mass is RAIN. */
  function overSpectrum(height, intercept, density, f) {
    const slope = ((Math.PI * density * intercept * R * temperatureAt(height)) / (pressureAt(height) * RAIN)) ** 0.25;
    return integral((d) => intercept * Math.exp(-slope * d) * f(d), 0, 40 / slope);
  }

  test("a radar sees it along the beam, with the fall of the rain", () => {
    const [east, north] = earthRelative(12, 20);
    const [echo, flux] = [0, 0.8].map((b) => overSpectrum(1000, 8e6, 1000, (d) => d ** (6 + b)));
    const gate = { height: 1000 };
    near(simulate(windy, "radialVelocity", { ...gate, azimuth: 270 }), -east, 1e-8);
    const upward = 2 - (842 * flux) / echo;
    near(simulate(windy, "radialVelocity", { ...gate, azimuth: 0, tilt: 30 }), north * 0.75 ** 0.5 + upward / 2, 0.06);
  });

  test("reflectivity is the sixth moment of rain, or of melted snow, and 0 dBZ in clear air", () => {
    const rain = overSpectrum(1000, 8e6, 1000, (d) => (1000 * d) ** 6);
    const snow = overSpectrum(6000, 2e7, 100, (d) => 0.224 * (1000 * d * Math.cbrt(0.1)) ** 6);
    near(simulate(fields, "reflectivity", { height: 1000 }), 10 * Math.log10(rain), 6e-4);
    near(simulate(fields, "reflectivity", { height: 6000 }), 10 * Math.log10(snow), 0.01);
    const clear = fill(standardFields(), "RNW", () => 0);
    expect(simulate(clear, "reflectivity", { height: 1000 })).toBe(0);
  });
});

describe.each([-250, 0, 300])("a station %d m above the model's hill", (offset) => {
  const elevation = ground + offset;
  const station = { ...hill, platform: "surface", elevation, pressure: 90_000 };

  test("reads the temperature and the pressures of its own height", () => {
    expect(ground).toBeGreaterThan(300);
    near(simulate(fields, "temperature", station), temperatureAt(elevation + 2), 1e-9);
    near(simulate(fields, "surfacePressure", station), pressureAt(elevation), 0.35);
    near(simulate(fields, "seaLevelPressure", station), 101_000, 1.7);
    const setting = simulate(fields, "altimeter", station);
    const pressureAltitude = (p) => 44_330.8 * (1 - (p / 101_325) ** 0.190263);
    near(pressureAltitude(pressureAt(elevation)) - pressureAltitude(setting), elevation, 0.5);
  });

  test("has the vapour above it as precipitable water", () => {
    const mass = (pressureAt(elevation) - domain.reference.topPressure) / G;
    near(simulate(fields, "precipitableWater", station), (mass * VAPOUR) / (1 + VAPOUR), 1.5e-4);
  });
});

test("warm ground warms the air at 2 m by the logarithmic profile", () => {
  const heated = fill(standardFields(), "GROUND_T", (y, x) => temperatureAt(domain.terrain.get(y, x)) + 10);
  const depth = layerHeight(domain.nz - 1, hillY, hillX) - ground;
  const warming = (10 * Math.log(depth / 2)) / Math.log(depth / 2e-4);
  near(simulate(heated, "temperature", hill), temperatureAt(ground + 2) + warming, 2e-4);
});

describe("brightness temperature", () => {
  const surfacePressure = pressureAt(domain.terrain.get(12, 20));
  const temperatureOf = (p) =>
    290 * (p / 101_000) ** (Math.log(temperatureAt(1e3) / 290) / Math.log(pressureAt(1e3) / 101_000));

  test.each(operators.channels)("$name agrees with the transfer equation on fine layers", (channel) => {
    const { dryDepth, vapour, continuum, gigahertz, wavenumber } = channel;
    const photon = (6.62607e-34 * (gigahertz ? gigahertz * 1e9 : wavenumber * 2.99792e10)) / 1.380649e-23;
    const planck = (t) => 1 / (Math.exp(photon / t) - 1);
    const perPascal = ((vapour + (continuum * VAPOUR) / (0.622 + VAPOUR)) * VAPOUR) / (1 + VAPOUR) / G;
    const depth = (p) => (dryDepth * (p / 1e5) ** 2 + (perPascal * p ** 2) / 2e5) / Math.cos(40 * RADIANS);
    const topPressure = pressureAt(layerHeight(0, 12, 20));
    const emission = (p) => (planck(temperatureOf(Math.max(p, topPressure))) * 2 * depth(p)) / p;
    const whole = depth(surfacePressure);
    const up = integral((p) => emission(p) * Math.exp(-depth(p)), 0, surfacePressure);
    const down = integral((p) => emission(p) * Math.exp(depth(p) - whole), 0, surfacePressure);
    const sea = createSurface(run.weatherCase, optionsOf(run.settings)).water.get(12, 20);
    const emissivity = sea ? channel.seaEmissivity : channel.landEmissivity;
    const sky = down + planck(2.725) * Math.exp(-whole);
    const surface = emissivity * planck(temperatureOf(surfacePressure)) + (1 - emissivity) * sky;
    const expected = photon / Math.log(1 + 1 / (up + Math.exp(-whole) * surface));
    near(simulate(fields, "brightnessTemperature", { channel: channel.name, zenith: 40 }), expected, 1);
  });

  test("is the temperature of an isothermal world, through any absorber", async () => {
    const isothermal = fill(standardFields(), "T", () => 260);
    fill(isothermal, "GROUND_T", () => 260);
    const using = await loadOperators(run, { channels: "examples/operators/channels.json" });
    near(simulate(isothermal, "brightnessTemperature", { channel: "near-15um", zenith: 20 }, using), 260, 1e-9);
  });
});

test("values are linear in time, and rainfall is the gain over its period", () => {
  const observer = new Observer(
    run,
    [
      observation("temperature", { height: 3000, date: dateAt(2.25) }),
      observation("rainfall", { ...placeAt(3.5, 4), date: dateAt(6.5), period: 5.25 * model.timeStep }),
    ],
    operators,
  );
  expect(observer.times).toEqual([1, 2, 3, 6, 7]);
  const values = new Vector(observer.range);
  for (let time = 0; time < 9; time++) {
    const now = fill(standardFields(), "T", () => 250 + 4 * time);
    fill(now, "RAIN_CON", (y) => y * time);
    observer.simulate(
      time,
      fill(now, "RAIN_NON", () => 2 * time),
      values,
    );
  }
  near(values.data[0], 259, 1e-9);
  near(values.data[1], 5.5 * 5.25, 1e-9);
  expect(new Observer(run, observer.observations, operators, { at: 4 })).toMatchObject({
    times: [4],
    unplaced: new Map([[1, "needs a window of time"]]),
  });
});

test("what cannot be placed has its reason, and no value", async () => {
  const cases = [
    ["outside the domain", observation("u", placeAt(-0.1, 3))],
    ["outside the domain", observation("u", { latitude: NaN })],
    ["outside the window", observation("u", { date: dateAt(10.5) })],
    ["outside the window", observation("u", { date: dateAt(-0.5) })],
    ["above the model's highest level", observation("u", { pressure: 1000 })],
    ["above the model's highest level", observation("refractivity", { height: 30_000 })],
    ["below the model's ground", observation("u", { ...hill, pressure: 105_000 })],
    ["station far from the model's ground", observation("altimeter", { ...hill, elevation: ground + 500 })],
    ["no height to place it by", observation("refractivity", { pressure: 50_000 })],
    ["no pressure to place it by", observation("height", { height: 500 })],
    ["no pressure or height to place it by", observation("reflectivity")],
    ["no azimuth", observation("radialVelocity", { height: 3000 })],
    ["unknown channel", observation("brightnessTemperature", { channel: "7" })],
    ["zenith angle over 75°", observation("brightnessTemperature", { channel: "window", zenith: 89 })],
    ["no period of accumulation", observation("rainfall")],
    ["period begins before the window", observation("rainfall", { date: dateAt(1), period: 3600 })],
    ["no operator for its kind", observation("ozone")],
  ];
  const observer = new Observer(
    run,
    cases.map(([, each]) => each),
    operators,
    { steps: 10 },
  );
  expect([...observer.unplaced.values()]).toEqual(cases.map(([reason]) => reason));
  expect(observer.times).toEqual([]);

  const wet = ["dewPoint", "reflectivity", "temperature"].map((kind) => observation(kind, { height: 3000 }));
  const dryRun = await open({ set: ["IDRY=1"] });
  const dry = new Observer(dryRun, wet, operators);
  expect([...dry.unplaced.values()]).toEqual(["needs a moist run (IDRY = 0)", "needs explicit moisture (IMOIST = 2)"]);
  expect([...dry.simulateRun(dryRun.model.control)].map(Boolean)).toEqual([false, false, true]);
  expect(() => new Observer(run, wet, operators).on(dryRun)).toThrow("cannot simulate dewPoint (needs a moist run");
});
