import type IsolatedVm from "isolated-vm-5";
import { ISOLATED_VM_PACKAGE } from "../os/addons.js";
import { lazyPackage } from "../os/lazy.js";

export type { Context, Isolate, Reference, Script } from "isolated-vm-5";

export const ivm = lazyPackage<typeof IsolatedVm>(ISOLATED_VM_PACKAGE);
