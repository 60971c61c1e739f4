#!/usr/bin/env node
import { importSource } from "./bundle.js";

const { main } = await importSource("drivers/commands/cli/main.ts");
await main(process.argv);
