/** The other end of `callAlone`. It runs from a bundle, as mm5ad does: loading tsx slows all typed arrays. */
import { importSource } from "../../bin/bundle.js";

const { path, name, values } = JSON.parse(process.argv[2]);
const source = await importSource(path);
console.log(JSON.stringify(await source[name](...values)));
