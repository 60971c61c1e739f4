import { readFeedback } from "../../../support/outputs.js";
import { join } from "node:path";
import { expect, test } from "vitest";
import { loadCase } from "../../../../drivers/formats/load-case.js";
import { feedbackOf, writeFeedback } from "../../../../drivers/assimilation/observations/feedback/feedback.js";
import { departuresByKind } from "../../../../drivers/assimilation/observations/feedback/statistics.js";
import { screen, screeningSummary } from "../../../../drivers/assimilation/observations/quality/screen.js";
import { observationSection } from "../../../../drivers/reports/sections/observation.js";
import { loadSettings } from "../../../../drivers/simulation/settings/settings.js";
import { workFolder } from "../../../support/command.js";

const weatherCase = loadCase();
const place = { date: weatherCase.start, latitude: 38, longitude: -74, pressure: 5e4 };
const datum = (changes = {}) => ({
  kind: "temperature",
  platform: "radiosonde",
  station: "",
  ...place,
  value: 250,
  ...changes,
});

/** Against a calm at 250 K that ends at 60°N. */
function screened(observations, ...set) {
  const background = ({ kind, latitude }) => (latitude > 60 ? "outside the domain" : kind === "temperature" ? 250 : 0);
  return screen({ observations }, { weatherCase, settings: loadSettings({ set }, weatherCase) }, (all) =>
    all.map(background),
  );
}

const FAULTY = [
  ["no position", { latitude: NaN }],
  ["no time", { date: new Date(NaN) }],
  ["impossible position", { latitude: 91 }],
  ["impossible level", { pressure: 5e6 }],
  ["no level", { pressure: undefined }],
  ["gross error", { value: 25 }],
  ["outside the domain", { latitude: 70 }],
  ["far from the background", { value: 255.1 }],
  ["duplicate", { longitude: 286, value: 251 }],
];
const mixed = () =>
  screened([
    ...FAULTY.map(([, changes]) => datum(changes)),
    datum({ value: 254 }),
    datum({ pressure: 7e4, value: 248 }),
  ]);

test("each rejection is counted with its reason", () => {
  const screening = mixed();
  const rejected = Object.fromEntries(FAULTY.map(([reason]) => [reason, 1]));
  expect(screeningSummary(screening)).toMatchObject({ read: 11, accepted: 2, rejected });
  expect(screening.accepted).toMatchObject([{ value: 254, error: 1 }, { value: 248 }]);
});

test("a wind fails whole, unless the checks are off", () => {
  const wind = [datum({ kind: "u", value: 40 }), datum({ kind: "v", value: 0 })];
  expect(screened(wind).accepted).toEqual([]);
  expect(screened([...wind, ...wind], "QC_DEPARTURE=0", "QC_DUPLICATES=F").accepted).toHaveLength(4);
});

test("a poor background widens the limit, but not without end", () => {
  const offBy = (bias) => Array.from({ length: 12 }, (_, n) => datum({ latitude: 30 + n, value: 250 + bias }));
  expect(screened(offBy(8)).accepted).toHaveLength(12);
  expect(screened(offBy(16)).accepted).toHaveLength(0);
});

test("thinning keeps the most central of each box", () => {
  const later = new Date(place.date.getTime() + 3600e3);
  const crowd = [
    { latitude: 38.3 },
    { latitude: 38.1 },
    { pressure: 50900 },
    { latitude: 39 },
    { pressure: 6e4 },
    { date: later },
  ].map(datum);
  expect(screened(crowd, "THIN_KM=100").accepted).toMatchObject([crowd[1], ...crowd.slice(3)]);
});

test("feedback reads back, and gives the statistics and the report", () => {
  const feedback = feedbackOf(mixed(), [253, 249]);
  const path = join(workFolder(), "feedback.csv");
  writeFeedback(path, feedback);
  expect(readFeedback(path)).toEqual(feedback);
  expect(departuresByKind(feedback)).toEqual({
    temperature: { count: 2, error: 1, background: { mean: 1, rms: Math.sqrt(10) }, analysis: { mean: 0, rms: 1 } },
  });
  expect(observationSection(weatherCase.domain, feedback).markup).toMatch(/3\.16.*by level.*by place.*no position/s);
});

test("the storm moves, and is mirrored in the south", () => {
  const start = new Date("2014-06-08");
  const [north, south] = [1, -1].map((sign) =>
    loadCase(undefined, { start, centre: { latitude: 40 * sign, longitude: 180 } }),
  );
  expect(south.start).toEqual(start);
  expect(south.domain.latitudeDot.get(20, 9)).toBeCloseTo(-north.domain.latitudeDot.get(5, 9), 9);
  expect(south.initial.u.get(3, 15, 9)).toBeCloseTo(north.initial.u.get(3, 10, 9), 6);
  expect(south.initial.v.get(3, 15, 9)).toBeCloseTo(-north.initial.v.get(3, 10, 9), 6);
  expect(() => loadCase("folder", { start })).toThrow(/--start .* --case/);
  expect(() => loadCase(undefined, { centre: { latitude: 5, longitude: 0 } })).toThrow(/25° to 65°/);
});
