/** The checks of `npm run build`. Takes the options of `mm5ad check`. */
import { importSource } from "../bin/bundle.js";

const { checkBuild } = await importSource<typeof import("./check/build.js")>("scripts/check/build.ts");

try {
  await checkBuild(process.argv.slice(2));
} catch (error) {
  console.error(`error: ${(error as Error).message}`);
  process.exitCode = (error as Error).name === "InputError" ? 2 : 1;
}
