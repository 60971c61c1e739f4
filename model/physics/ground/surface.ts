/** What lies under each column. */
import type { Const, Field2, Int } from "mm5-adjoint/kernel";
import type { ParametersOf, ParameterTable } from "../../parameters.js";
import type { Options } from "../../state.js";

export const SURFACE_PARAMETERS = {
  landRoughness: {
    name: "ZZLND",
    default: 0.1,
    unit: "m",
    min: 1e-6,
    max: 5,
    description: "Roughness length of land, if ISFPAR = 0",
  },
  waterRoughness: {
    name: "ZZWTR",
    default: 1e-4,
    unit: "m",
    min: 1e-6,
    max: 1,
    description: "Roughness length of water, if ISFPAR = 0",
  },
  landAlbedo: {
    name: "ALBLND",
    default: 0.15,
    unit: "1",
    min: 0,
    max: 1,
    description: "Albedo of land, if ISFPAR = 0",
  },
  landThermalInertia: {
    name: "THINLD",
    default: 0.04,
    unit: "cal cm-2 K-1 s-1/2",
    min: 0.005,
    max: 1,
    description: "Thermal inertia of land, if ISFPAR = 0",
  },
  landMoisture: {
    name: "XMAVA",
    default: 0.3,
    unit: "1",
    min: 0,
    max: 1,
    description: "Moisture availability of land, if ISFPAR = 0",
  },
} satisfies ParameterTable;

/** The land and sea at crosses, fixed through a run. */
export interface Surface {
  /** 1 over water, and 0 over land. */
  water: Field2;
  /** 1 where snow lies on land and IFSNOW = 1, else 0. */
  snow: Field2;
  /** From the land-use table, for the season and the snow. `Ground` gives the units. */
  albedo: Field2;
  moistureAvailability: Field2;
  emissivity: Field2;
  roughness: Field2;
  thermalInertia: Field2;
  substrateTemperature: Field2;
  /** h / (h + 1 km) of the terrain height h, which stands for the relief that the grid does not resolve. */
  relief: Field2;
  sinLatitude: Field2;
  cosLatitude: Field2;
  /** Radians east. */
  longitude: Field2;
}

/** The surface under one column. */
export interface Ground {
  water: boolean;
  snow: boolean;
  albedo: number;
  /** M, evaporation as a fraction of that from a wet surface. */
  moistureAvailability: number;
  emissivity: number;
  /** Roughness length, m. */
  roughness: number;
  /** cal cm-2 K-1 s-1/2 */
  thermalInertia: number;
  /** K */
  substrateTemperature: number;
  relief: number;
}

export function groundAt(
  options: Const<Options>,
  parameters: ParametersOf<typeof SURFACE_PARAMETERS>,
  surface: Const<Surface>,
  y: Int,
  x: Int,
): Ground {
  const water = surface.water.get(y, x) > 0;
  const tabulated = options.landUseProperties;
  const uniformRoughness = water ? parameters.waterRoughness : parameters.landRoughness;
  return {
    water,
    snow: surface.snow.get(y, x) > 0,
    albedo: tabulated || water ? surface.albedo.get(y, x) : parameters.landAlbedo,
    moistureAvailability: tabulated || water ? surface.moistureAvailability.get(y, x) : parameters.landMoisture,
    emissivity: tabulated ? surface.emissivity.get(y, x) : 1,
    roughness: tabulated ? surface.roughness.get(y, x) : uniformRoughness,
    thermalInertia: tabulated ? surface.thermalInertia.get(y, x) : parameters.landThermalInertia,
    substrateTemperature: surface.substrateTemperature.get(y, x),
    relief: surface.relief.get(y, x),
  };
}
