#!/usr/bin/env node
import { register } from "tsx/esm/api";

// The tsconfig.json of whatever folder the user is in must not change how our sources compile.
register({ tsconfig: false });
const { main } = await import("../drivers/cli/main.ts");
await main(process.argv);
