/** Fails to type-check if the implementation does not keep the promises of index.d.ts. It is never run. */
import * as implementation from "../ad-transform/index.js";
import type * as promised from "./index.js";

type Promised = typeof promised;
type Instances = {
  [Name in keyof Promised]: Promised[Name] extends new () => infer T ? { prototype: T } : Promised[Name];
};

implementation satisfies Instances;
