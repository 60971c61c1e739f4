/** The process that crashes.test.ts kills, or starves of disk. */
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { beginFile, writeFileAtomically } from "../../../../drivers/common/files/atomic-file.js";

const [task, out] = process.argv.slice(2);

if (task === "rewrite") {
  const { OutputFolder } = await import("../../../../drivers/commands/run/output-folder.js");
  const folder = OutputFolder.claim({ command: "test", out, writes: () => false }, { command: "test" });
  beginFile(folder.file("deep/unfinished"));
  for (let round = 0; round < 10_000; round++) {
    writeFileAtomically(folder.file("data"), Buffer.alloc(1 << 20, round));
    folder.summarise({ round });
    if (round === 0) console.log("writing");
  }
} else {
  const { idealisedStorm } = await import("../../../../drivers/cases/idealised-storm.js");
  const { createNetcdf } = await import("../../../../drivers/formats/netcdf/writer.js");
  const { SpillFile } = await import("../../../../drivers/simulation/spill-file.js");
  const storm = idealisedStorm({ ny: 14, nx: 17, nz: 6, spacing: 200e3, hours: 6 });
  const netcdf = (weatherCase, times, end) => async (path) => {
    const writer = await createNetcdf(path, weatherCase, { title: "A test" });
    for (let time = 0; time < times; time++) writer.append(time, { T: weatherCase.initial.t });
    writer[end]();
  };
  const writers = {
    bytes: (path) => writeFileAtomically(path, Buffer.alloc(1 << 20)),
    spill: () => new SpillFile(out, 0).write(0, new Float64Array(1 << 17)),
    grid: netcdf(idealisedStorm({ ny: 70, nx: 70, nz: 3, spacing: 40e3, hours: 6 }), 0, "close"),
    append: netcdf(storm, 2000, "close"),
    close: netcdf(storm, 45, "close"),
    publish: netcdf(storm, 45, "publish"),
  };
  const messages = {};
  for (const [name, write] of Object.entries(writers)) {
    writeFileSync(join(out, name), "older");
    try {
      await write(join(out, name));
      messages[name] = "no error";
    } catch (error) {
      messages[name] = String(error);
    }
  }
  console.log(JSON.stringify(messages));
}
