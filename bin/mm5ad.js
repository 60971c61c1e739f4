#!/usr/bin/env node
import { importSource } from "./bundle.js";

const { main } = await importSource("drivers/cli/main.ts");
await main(process.argv);
