import type { Options } from "../../model/state.js";
import type { Settings } from "./settings/settings.js";

/** The model's switches, from settings whose implications have been applied. */
export function optionsOf(settings: Settings): Options {
  const moist = settings.IDRY === 0;
  const explicitMoisture = moist && settings.IMOIST === 2;
  return {
    moist,
    stableRain: moist && settings.IMOIST === 1 && settings.LRG_PRE === 1,
    explicitMoisture,
    ice: explicitMoisture && settings.IEXICE === 1,
    latentHeating: settings.IFDRY === 0,
    rainEvaporation: settings.IEVAP,
    cumulus: settings.ICUPA,
    kuoSoundingTests: settings.ICUSTB === 1,
    boundaryLayer: settings.IBLTYP,
    convectiveMomentumMixing: settings.IVMIXM === 1,
    moistVerticalDiffusion: settings.IMVDIF === 1,
    constantExchange: settings.ICDCON === 1,
    surfaceFluxes: settings.ISFFLX === 1,
    predictedGround: settings.ITGFLG === 1,
    landUseProperties: settings.ISFPAR === 1,
    snow: settings.IFSNOW === 1,
    simpleCooling: settings.IFRAD === 1,
    radiativeClouds: settings.ICLOUD === 1,
    lateralBoundary: settings.IBOUDY,
    drivenCondensate: explicitMoisture && settings.IBMOIST === 1,
    radiativeTop: settings.IFUPR === 1,
    upperSponge: settings.IABSOR === 1,
  };
}
