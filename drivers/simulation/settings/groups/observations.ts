import { logical, minutes, real } from "../setting.js";

export const QCPARAM = {
  QC_DEPARTURE: real(5, "Reject observations more than so many spreads from the background; 0 for no check", {
    min: 0,
  }),
  QC_DUPLICATES: logical(true, "Reject all but the last of observations of one kind, place and time"),
  THIN_KM: real(0, "Keep one observation of each kind in a box of this width; 0 for no thinning", {
    unit: "km",
    min: 0,
  }),
  THIN_HPA: real(25, "Depth of that box", { unit: "hPa", above: 0 }),
  THIN_MIN: real(60, "Duration of that box; 0 to thin each time by itself", minutes),
};
