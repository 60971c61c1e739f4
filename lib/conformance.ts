/** Fails to type-check if an implementation does not keep the promises of its .d.ts file. It is never run. */
import * as compiler from "../ad-transform/index.js";
import type * as promisedCompiler from "./index.js";
import type * as promisedWeather from "./weather.js";
import * as weather from "./weather/index.js";

type Instances<Promised> = {
  [Name in keyof Promised]: Promised[Name] extends new (...values: never) => infer T
    ? { prototype: T }
    : Promised[Name];
};

/** The weather's functions take back the objects that it made, which hold more than is promised. Methods allow that. */
type AsMethods<Promised> = {
  [Name in keyof Promised]: Promised[Name] extends (...values: infer Values) => infer Result
    ? { method(...values: Values): Result }["method"]
    : Promised[Name];
};

compiler satisfies Instances<typeof promisedCompiler>;
weather satisfies AsMethods<Instances<typeof promisedWeather>>;
