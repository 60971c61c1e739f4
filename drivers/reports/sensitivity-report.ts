import type { Domain } from "../cases/case.js";
import { headlines } from "./elements.js";
import type { Html } from "./html.js";
import type { SensitivityResults } from "./results.js";

export function sensitivityReport(domain: Domain, { response }: SensitivityResults): Html {
  return headlines({ [response.name]: `${response.value.toPrecision(6)} ${response.units}`, Layers: `${domain.nz}` });
}
