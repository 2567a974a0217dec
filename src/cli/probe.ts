// A process of its own, so that the supervisor learns whether the native packages work without keeping them.
import { addonFaults } from "../os/addons.js";

process.stdout.write(addonFaults()[0]?.[1] ?? "");
