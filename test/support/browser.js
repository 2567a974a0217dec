import { mkdirSync } from "node:fs";
import { join } from "node:path";
import { chromium } from "playwright-core";
import { findProgram, shared } from "./requires.js";

export const SCREENS = {
  desktop: { viewport: { width: 1100, height: 720 } },
  phone: { viewport: { width: 360, height: 740 }, isMobile: true, hasTouch: true },
};

const OFFLINE_FLAGS = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-sync"];

const browser = shared(async (scope) => {
  const launched = await chromium.launch({ executablePath: findProgram("chromium"), args: OFFLINE_FLAGS });
  scope.teardown(() => launched.close());
  return launched;
});

/** A new visitor's tab. `page.check(name)` judges what it shows, and saves a picture if SCREENSHOTS names a folder. */
export async function visit(t, site, screen) {
  const context = await (await browser()).newContext({ ...SCREENS[screen], baseURL: site.url });
  t.teardown(() => context.close());
  const page = await context.newPage();
  page.setDefaultTimeout(60_000);

  page.check = async (name) => {
    await page.waitForLoadState("load");
    const seen = await page.evaluate(() => ({
      width: document.documentElement.scrollWidth,
      isStyled: getComputedStyle(document.body).maxWidth !== "none",
      brokenImages: [...document.images].filter((image) => image.naturalWidth === 0).map((image) => image.src),
    }));
    t.deepEqual(seen, { width: SCREENS[screen].viewport.width, isStyled: true, brokenImages: [] }, name);
    const folder = process.env.SCREENSHOTS;
    if (!folder) return;
    mkdirSync(folder, { recursive: true });
    await page.screenshot({ path: join(folder, `${name}-${screen}.png`), fullPage: true });
  };

  /** Clicks the link or button of that name, and waits for the page that follows. */
  page.follow = async (name) => {
    const named = { name, exact: typeof name === "string" };
    const target = page.getByRole("button", named).or(page.getByRole("link", named));
    await Promise.all([page.waitForEvent("load"), target.first().click()]);
  };
  return page;
}
