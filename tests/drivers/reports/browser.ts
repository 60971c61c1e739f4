/** Headless Chromium, driven through the DevTools protocol on a pipe. */
import { spawn } from "node:child_process";
import { EventEmitter, once } from "node:events";
import { existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, join } from "node:path";
import { setTimeout } from "node:timers/promises";
import { pathToFileURL } from "node:url";

export const chromium = ["chromium", "chromium-browser", "google-chrome"]
  .flatMap((name) => (process.env.PATH ?? "").split(delimiter).map((folder) => join(folder, name)))
  .find((path) => existsSync(path));

export async function openBrowser() {
  const folder = mkdtempSync(join(tmpdir(), "mm5ad-browser-"));
  const flags = ["--headless", "--disable-gpu", "--disable-background-networking", "--remote-debugging-pipe"];
  if (process.getuid?.() === 0) flags.push("--no-sandbox");
  const child = spawn(chromium, [...flags, `--user-data-dir=${join(folder, "profile")}`, "about:blank"], {
    stdio: ["ignore", "ignore", "ignore", "pipe", "pipe"],
  });
  const ended = once(child, "exit");

  // Replies are announced under their numbers, and events under their names.
  const messages = new EventEmitter();
  let [unread, count] = ["", 0];
  child.stdio[4].setEncoding("utf8").on("data", (chunk) => {
    const texts = (unread + chunk).split("\0");
    unread = texts.pop();
    for (const message of texts.map((text) => JSON.parse(text))) {
      messages.emit(String(message.id ?? message.method), message.params ?? message);
    }
  });
  const next = async (name) => {
    const message = await Promise.race([once(messages, name), ended.then(() => undefined)]);
    if (!message) throw new Error("Chromium ended early.");
    return message[0];
  };
  const send = async (method, params = {}, sessionId = undefined) => {
    child.stdio[3].write(`${JSON.stringify({ id: ++count, method, params, sessionId })}\0`);
    const { result, error } = await next(String(count));
    if (error) throw new Error(`${method}: ${error.message}`);
    return result;
  };

  const { targetId } = await send("Target.createTarget", { url: "about:blank" });
  const { sessionId } = await send("Target.attachToTarget", { targetId, flatten: true });
  const tell = (method, params = {}) => send(method, params, sessionId);
  for (const domain of ["Page", "Runtime", "Network", "Log"]) await tell(`${domain}.enable`);
  await send("Browser.setDownloadBehavior", { behavior: "allowAndName", downloadPath: folder, eventsEnabled: true });

  const path = join(folder, "report.html");
  const url = pathToFileURL(path).href;
  /** Script errors, warnings and requests for anything but the page. */
  const complaints = [];
  messages.on("Runtime.exceptionThrown", ({ exceptionDetails }) =>
    complaints.push(exceptionDetails.exception.description),
  );
  messages.on("Runtime.consoleAPICalled", ({ args }) => complaints.push(args[0].value));
  messages.on("Log.entryAdded", ({ entry }) => entry.level === "error" && complaints.push(entry.text));
  messages.on("Network.requestWillBeSent", ({ request }) => request.url === url || complaints.push(request.url));

  /** Runs a function in the page. */
  const evaluate = async (action, ...values) => {
    const expression = `(${action})(...${JSON.stringify(values)})`;
    const options = { expression, awaitPromise: true, returnByValue: true, userGesture: true };
    const { result, exceptionDetails } = await tell("Runtime.evaluate", options);
    if (exceptionDetails) throw new Error(exceptionDetails.exception.description);
    return result.value;
  };
  return {
    complaints,
    evaluate,
    tell,
    /** Returns when the page has drawn its figures, or has complained. */
    async show(markup, width = 1200) {
      writeFileSync(path, markup);
      complaints.length = 0;
      await tell("Emulation.setDeviceMetricsOverride", { width, height: 900, deviceScaleFactor: 1, mobile: false });
      await Promise.all([next("Page.loadEventFired"), tell("Page.navigate", { url })]);
      const isDrawing = () => Boolean(document.querySelector("[data-drawing]")) && !document.body.dataset.drawn;
      while (complaints.length === 0 && (await evaluate(isDrawing))) await setTimeout(20);
    },
    /** The file that the figure's button saves. */
    async save(figure) {
      const done = new Promise((resolve) =>
        messages.on("Browser.downloadProgress", ({ state, guid }) => state !== "inProgress" && resolve(guid)),
      );
      await evaluate((index) => document.querySelectorAll("figure button")[index].click(), figure);
      return readFileSync(join(folder, await done), "utf8");
    },
    async close() {
      send("Browser.close").catch(() => {});
      await ended;
      rmSync(folder, { recursive: true, force: true, maxRetries: 5 });
    },
  };
}
