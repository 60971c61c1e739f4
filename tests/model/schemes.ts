/** Short runs of the built-in storm that between them use every choice of physics and boundaries. */
import { boundariesBetween } from "../../drivers/cases/boundaries.js";
import { field2, field3 } from "../../drivers/cases/fields.js";
import { createModel } from "../../drivers/simulation/bind-model.js";
import { settingsFor, smallStorm } from "./support.js";

/**
 * Each run's settings. Each of its `rivals` changes one switch, and must change the forecast: that shows the run's own
 * choice to be at work. A run without rain has no kinks nearby, and so more digits in the Taylor test.
 */
export const RUNS = {
  dry: { set: "IDRY=1 IBLTYP=0 ICOR3D=0 IBOUDY=0", rivals: "IDRY=0 IBLTYP=1 ICOR3D=1 IBOUDY=2", taylorDigits: 7 },
  standard: {
    set: "",
    rivals:
      "IDRY=1 IMOIST=0 LRG_PRE=0 ICUPA=1 ICUSTB=0 IBLTYP=0 ICDCON=1 ISFFLX=0 ITGFLG=3 ISFPAR=0 IFSNOW=1 ICLOUD=0 IFRAD=1 ICOR3D=0 IBOUDY=1 IFUPR=1 IABSOR=1",
  },
  "passive vapour": {
    set: "IMOIST=0 ICUPA=1 ICDCON=1 ISFPAR=0 ICLOUD=0 IBOUDY=1 IABSOR=1",
    rivals: "IMOIST=1 ICUPA=2 ICDCON=0 ISFPAR=1 ICLOUD=1 IBOUDY=2 IABSOR=0",
    taylorDigits: 7,
  },
  "Kuo alone, over snow": {
    set: "LRG_PRE=0 ICUSTB=0 IFSNOW=1 IFRAD=1 IBOUDY=2 IFUPR=1",
    rivals: "LRG_PRE=1 ICUSTB=1 IFSNOW=0 IFRAD=0 IBOUDY=0 IFUPR=0",
  },
  Grell: { set: "ICUPA=3 ITGFLG=3", rivals: "ICUPA=1 ITGFLG=1" },
  "warm rain": { set: "ICUPA=1 IMOIST=2", rivals: "IMOIST=0 IEXICE=1 IEVAP=-1 IFDRY=1 IBMOIST=1" },
  "warm rain without heating": { set: "ICUPA=1 IMOIST=2 IFDRY=1 ISFFLX=0", rivals: "IFDRY=0 ISFFLX=1" },
  "warm rain that does not evaporate": {
    set: "ICUPA=1 IMOIST=2 IEVAP=-1 IBMOIST=1 IBOUDY=4",
    rivals: "IEVAP=1 IBMOIST=0 IBOUDY=2",
  },
  "simple ice": { set: "ICUPA=1 IMOIST=2 IEXICE=1", rivals: "IEXICE=0" },
  "simple ice that evaporates without cooling": {
    set: "ICUPA=1 IMOIST=2 IEXICE=1 IEVAP=0 IBMOIST=1",
    rivals: "IEVAP=1 IBMOIST=0",
  },
  // Thermals need a thin lowest layer, and an hour to start.
  Blackadar: { set: "ICUPA=1 IBLTYP=2", rivals: "IBLTYP=0 IVMIXM=0", layers: 23, steps: 16 },
  "Blackadar with moist mixing": {
    set: "ICUPA=1 IBLTYP=2 IMOIST=2 IMVDIF=1 IVMIXM=0",
    rivals: "IMVDIF=0 IVMIXM=1",
    layers: 23,
    steps: 16,
  },
  full: {
    set: "ICUPA=3 IMOIST=2 IEXICE=1 IBLTYP=2 IFRAD=1 IFUPR=1",
    rivals: "ICUPA=1 IEXICE=0 IBLTYP=0 IMVDIF=1 IFRAD=0 IFUPR=0",
  },
};

export const words = (text) => text.split(" ").filter(Boolean);

/** kg/kg. Without it the start would lie on the kink at no cloud and rain, and the Taylor test would not perturb them. */
const HAZE = 5e-5;

/** Gives a model that carries cloud and rain some of both to start from. */
export function addHaze(model) {
  for (const name of ["CLW", "RNW"]) {
    if (!model.controlLayout.has(name)) continue;
    // A uniform haze is not advected at all, so cloud that is used up would land exactly on its floor.
    const values = model.control.values(name);
    values.set(values.map((_, i) => HAZE * (1 + 0.5 * Math.sin(i))));
  }
  return model;
}

/** The storm on a small grid, with what some switches need: the sun up, snow in the north, and cloud and rain at the sides. */
export function stormWith(layers = 12) {
  const storm = smallStorm({ nz: layers, spacing: 150e3, hours: 6, start: new Date("2000-03-01T15:00Z") });
  const { shape } = storm.initial.q;
  const [{ value, tendency, end }] = storm.boundaries;
  const later = Object.fromEntries(
    Object.entries(value).map(([name, field]) => [
      name,
      field3(field.shape, (...point) => field.get(...point) + end * tendency[name].get(...point)),
    ]),
  );
  const withCondensate = (atmosphere, amount) => ({
    ...atmosphere,
    clw: field3(shape, () => amount),
    rnw: field3(shape, () => amount),
  });
  const initial = withCondensate(storm.initial, HAZE);
  return {
    ...storm,
    initial,
    surface: { ...storm.surface, snowCover: field2(shape.slice(1), (y) => Number(y > shape[1] / 2)) },
    boundaries: boundariesBetween([
      { seconds: 0, atmosphere: initial },
      { seconds: end, atmosphere: withCondensate(later, 10 * HAZE) },
    ]),
  };
}

export const modelOf = (weatherCase, ...set) =>
  createModel(weatherCase, settingsFor(weatherCase, ...set), { backend: "native" });
