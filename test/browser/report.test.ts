import { beforeAll, describe, expect, test } from "bun:test";
import { measure, WORKLOADS } from "../../src/lab/bench/bench.ts";
import { ALL_OFF, ALL_ON } from "../../src/lab/bench/configurations.ts";
import { checkImage } from "../../src/offline/check/checker.ts";
import { sampleDisk } from "../../src/web/report/sample-disk.ts";
import { classicImage } from "../support/classic.ts";
import { formattedImage, onImage, randomBytes } from "../support/kernel.ts";
import { inChromium, overflows } from "./support.ts";

const { report, open, incidents } = inChromium();

const sectorOf = (image, role, path) =>
  checkImage(image).sectors.findIndex((use) => use.role === role && use.path === path);
const captions = (page) => page.locator(".scene:visible output").allTextContents();

async function detailsOf(page, sector) {
  await page.locator("#map i").nth(sector).hover();
  return page.locator("#sector-details:visible").innerText();
}

/** For each chart of the head on show, the ticks that it draws in each colour. */
function drawnTicks(page) {
  return page.locator(".scene:visible canvas").evaluateAll((canvases) =>
    canvases.map((canvas) => {
      const { data, scales } = Chart.getChart(canvas);
      const clamp = (x) => Math.min(Math.max(x, scales.x.min), scales.x.max);
      const [transfer, seek, rotation, idle] = data.datasets.map(({ data: points }) =>
        points.reduce(
          (sum, { x, y }, at) => (y + points[at - 1]?.y >= 0 ? sum + clamp(x) - clamp(points[at - 1].x) : sum),
          0,
        ),
      );
      return { transfer, seek, rotation, idle };
    }),
  );
}

describe("the default report", () => {
  let url = "";
  beforeAll(async () => {
    url = await report();
  });

  test.each([1200, 360])("paints every chart, offline, and fits %d pixels", async (width) => {
    const page = await open(url, width);
    const painted = await page
      .locator("canvas:visible")
      .evaluateAll((canvases) =>
        canvases.map((canvas) =>
          canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height).data.some(Boolean),
        ),
      );
    expect(painted).toEqual(Array(5).fill(true));
    expect(await overflows(page)).toBe(false);
  });

  test("an attempt to load something is refused, and these tests notice it", async () => {
    const page = await open(url);
    const load = () =>
      new Promise((onerror) => Object.assign(new Image(), { onerror: () => onerror(), src: "missing.png" }));
    await Promise.all([page.waitForEvent("console"), page.evaluate(load)]);
    expect(incidents.splice(0).join()).toContain("Content Security Policy");
  });

  test("pointing at a sector tells of it, and picks out its file", async () => {
    const page = await open(url);
    const image = sampleDisk();
    const sector = sectorOf(image, "file header", "/home/photo.png");
    const place = `Sector ${sector}: track ${sector >> 5}, position ${sector & 31}`;
    expect(await detailsOf(page, sector)).toStartWith(`${place}\n/home/photo.png\nfile header: `);
    const bright = await page
      .locator("#map i")
      .evaluateAll((cells) => cells.map((cell) => getComputedStyle(cell).zIndex !== "auto"));
    expect(bright).toEqual(checkImage(image).sectors.map(({ path }) => path === "/home/photo.png"));
  });

  test("opens on a window that is mostly waiting with optimisations off, and mostly transfer with them on", async () => {
    const [off, on] = await drawnTicks(await open(url));
    expect(off.transfer).toBeLessThan((off.seek + off.rotation) / 4);
    expect(on.transfer).toBeGreaterThan((on.seek + on.rotation) * 2);
  });

  test("pointing at the head's path tells of the nearest request", async () => {
    const page = await open(url);
    const canvas = page.locator(".scene:visible canvas").first();
    await canvas.hover();
    const lines = await page.waitForFunction(
      (element) => Chart.getChart(element).tooltip.body?.[0]?.lines,
      await canvas.elementHandle(),
    );
    expect((await lines.jsonValue()).join("; ")).toMatch(
      /^Read sector \d+, .*; seek [\d,]+, rotation [\d,]+, transfer 500$/,
    );
  });

  test("every workload draws in every window, and the slider moves it", async () => {
    const page = await open(url);
    const start = await drawnTicks(page);
    await page.locator("#place").fill("0.5");
    expect(await drawnTicks(page)).not.toEqual(start);
    await page.selectOption("#window", "the whole run");
    for (const label of await page.locator("#scene option").allTextContents()) {
      await page.selectOption("#scene", label);
      const totals = await page.locator(".scene:visible h4").allTextContents();
      expect((await captions(page)).map((text) => text.split(" ")[0])).toEqual(
        totals.map((text) => text.split(" ").at(-2)),
      );
    }
  });

  test("the table has the ticks that the benchmark measures", async () => {
    const page = await open(url);
    const copy = WORKLOADS.find(({ name }) => name === "copy");
    const cells = await page.locator("tbody tr", { hasText: copy.description }).locator("td").allTextContents();
    const ticks = [ALL_OFF, ALL_ON].map((configuration) => measure(copy, configuration, 1).ticks);
    expect(cells.slice(0, 2)).toEqual(ticks.map((count) => count.toLocaleString("en-US")));
  });
});

test("names stay text, on a damaged disk of 400 tracks", async () => {
  const paths = ["/</script>", "/<img src=x onerror=console.log(1)>", `/"'><!--&amp;$&`];
  const image = formattedImage({ tracks: 400 });
  onImage(image, function* (fileSystem) {
    yield* fileSystem.mkdir("/<");
    for (const path of paths) yield* fileSystem.writeFile(path, randomBytes(300));
  });
  const headers = paths.map((path) => sectorOf(image, "file header", path));
  image.sector(headers[1])[20] ^= 1;

  const page = await open(await report({ disk: image.bytes }));
  for (const [index, path] of paths.entries()) expect(await detailsOf(page, headers[index])).toContain(`\n${path}\n`);
  expect(await detailsOf(page, headers[1])).toContain("Problem: the file header fails its checksum");
  expect(await page.locator("#problems").innerText()).toContain(`${paths[1]}: sector ${headers[1]}: bad checksum`);
  expect(await page.locator("img").count()).toBe(0);
  expect(await detailsOf(page, 12_799)).toStartWith("Sector 12799: track 399, position 31");
  expect(await overflows(page)).toBe(false);
});

test("shows a classic disk, and draws a trace with its phases apart", async () => {
  const disk = classicImage([["old", randomBytes(200)]]).bytes;
  const page = await open(
    await report({ disk, trace: "tick,op,sector,latency\n100,write,69,2900\n3010,read,67,500\n" }),
  );
  expect(await detailsOf(page, 6)).toContain("/old\ndata");
  expect(await drawnTicks(page)).toEqual([{ seek: 1000, rotation: 1400, transfer: 1000, idle: 10 }]);
  expect(await captions(page)).toEqual(["2 sectors in this window"]);
});

test("finds a file on a disk of 64 MB, in a page of the usual size", async () => {
  const image = formattedImage({ tracks: 16_384 });
  onImage(image, function* (fileSystem) {
    yield* fileSystem.writeFile("/first", new Uint8Array(2_000_000).fill(1));
    yield* fileSystem.symlink("first", "/link");
  });
  const url = await report({ disk: image.bytes });
  expect(Bun.file(new URL(url)).size).toBeLessThan(2_000_000);
  const page = await open(url, 360);
  await page.locator("#owners button", { hasText: "/link" }).click();
  const header = sectorOf(image, "file header", "/link");
  expect(await detailsOf(page, header % 1024)).toStartWith(`Sector ${header}: `);
  expect(await overflows(page)).toBe(false);
});
