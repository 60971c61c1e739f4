/** The temperatures of sea, ground and substrate. */
import type { Field, Surface } from "../../cases/case.js";
import { mapField } from "../../cases/fields.js";
import type { Analysis, Announce, Land } from "../../cases/pressure-levels.js";
import { DAY } from "../../common/dates.js";
import { onTerrain } from "./surface-air.js";

/** Whatever else stands in a surface temperature, as 0 often does under land, marks a missing value. */
const isTemperature = (value = NaN): boolean => value > 170 && value < 360;

/** `airTemperatures` holds the surface air's, one for each analysis. */
export function lowerBoundary(land: Land, analyses: Analysis[], airTemperatures: Field[], announce: Announce): Surface {
  const { terrain, landUse, landUseTable, waterClass } = land;
  const [first] = analyses;
  const firstDay = airTemperatures.filter((_, n) => analyses[n].date.getTime() - first.date.getTime() <= DAY);
  const dailyMean = mapField(terrain, (_, at) => firstDay.reduce((sum, t) => sum + t.data[at], 0) / firstDay.length);
  const skin = onTerrain(first.surface.groundTemperature, first, terrain);
  const isWater = (at: number): boolean => landUse.data[at] === waterClass;

  const seaTemperature = mapField(terrain, (_, at) => {
    const given = first.surface.seaTemperature?.data[at];
    if (isTemperature(given)) return given!;
    const hasSkin = isTemperature(skin?.data[at]);
    const standIn = hasSkin ? "the data's skin temperature" : "the surface air's mean over the first day";
    if (isWater(at)) announce(`Water without a sea temperature gets ${standIn}.`);
    return (hasSkin ? skin! : dailyMean).data[at];
  });
  const groundTemperature = mapField(airTemperatures[0], (air, at) => {
    if (isWater(at)) return seaTemperature.data[at];
    if (isTemperature(skin?.data[at])) return skin!.data[at];
    announce("Land without a skin temperature starts at that of the surface air.");
    return air;
  });
  const snowCover = mapField(first.surface.snowCover ?? mapField(terrain, () => 0), (cover) => (cover >= 0.5 ? 1 : 0));
  const temperatures = { groundTemperature, seaTemperature, substrateTemperature: dailyMean };
  return { landUse, landUseTable, waterClass, ...temperatures, snowCover };
}
