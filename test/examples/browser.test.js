import { SCREENS, visit } from "../support/browser.js";
import { shared, testWith } from "../support/requires.js";
import { serveExamples } from "./support.js";

const test = testWith("chromium").serial;
const site = shared(serveExamples);

/** Wider than the column that will show it. */
const pictureOf = async (page) => ({ name: "my screen.png", mimeType: "image/png", buffer: await page.screenshot() });

for (const screen of Object.keys(SCREENS)) {
  test(`${screen}: the tour leads through every stop to the guestbook`, async (t) => {
    const page = await visit(t, await site(), screen);
    await page.goto("/");
    await page.check("front");
    await page.follow(/^Cgi/);
    await page.getByLabel("Your name").fill("Zoë & Co");
    await page.follow("Greet me");
    await page.goto("/tour.js/cgi");
    t.is(await page.textContent(".result h3"), "Hello, Zoë & Co!");

    await page.goto("/tour.js/printf");
    while (page.url().includes("/tour.js/")) {
      await page.check(`tour-${page.url().split("/").at(-1)}`);
      await page.follow("Next →");
    }
    t.is(await page.textContent("h1"), "Guestbook");
  });

  test(`${screen}: the guestbook is signed with a picture`, async (t) => {
    const page = await visit(t, await site(), screen);
    const message = `What a <fine> place.\nhttps://example.com/${"long".repeat(30)}`;
    await page.goto("/guestbook/");
    await page.getByLabel("Name").fill("Ada");
    await page.getByLabel("Message").fill(message);
    await page.getByLabel("Picture").setInputFiles(await pictureOf(page));
    await page.follow("Sign the guestbook");
    t.is(await page.textContent(".lead"), "Welcome back, Ada.");
    t.is(await page.textContent(".entry p"), message);
    t.is(await page.getAttribute(".entry img", "alt"), "A picture from Ada");
    await page.check("guestbook");
  });

  test(`${screen}: a newcomer joins the wiki, writes a page and finds it`, async (t) => {
    const page = await visit(t, await site(), screen);
    await page.goto("/wiki/");
    await page.check("wiki");
    await page.follow("Formatting");
    await page.check("wiki-formatting");
    await page.follow("Edit");
    await page.follow("I am new here");
    await page.getByLabel("Name").fill(`Ada on a ${screen}`);
    await page.getByLabel("Password").fill("analytical engine");
    await page.check("wiki-join");
    await page.follow("Create an account");

    await page.follow("New page");
    await page.getByLabel("Title").fill(`Tea by ${screen}`);
    await page.getByLabel("Text").fill(`Steep the **${screen}leaves** for three minutes. Back to [[Home]].`);
    await page.getByLabel("Add a picture").setInputFiles(await pictureOf(page));
    await page.follow("Preview");
    t.is(await page.textContent("#preview strong"), `${screen}leaves`);
    await page.check("wiki-edit");
    await page.follow("Save");
    t.is(await page.textContent("h1"), `Tea by ${screen}`);
    t.is(await page.locator(".prose img").count(), 1);
    await page.check("wiki-saved");

    await page.getByRole("searchbox").fill(`${screen}lea`);
    await page.keyboard.press("Enter");
    t.is(await page.textContent(".hit mark"), `${screen}leaves`);
    await page.check("wiki-search");
    await page.follow("Log out");
    t.is(await page.getByRole("link", { name: "Log in" }).count(), 1);
  });
}
