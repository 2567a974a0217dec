// A process of its own, so that the supervisor learns whether the native packages work without keeping them.
import { checkAddons } from "../os/addons.js";

try {
  checkAddons();
} catch (error) {
  process.stdout.write((error as Error).message);
}
