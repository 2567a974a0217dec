// The rules about URL paths that the pool, the gateway and the printed configurations share.

export const PAGE_EXTENSIONS = [".js", ".ts", ".esp"] as const;

export function isPageName(name: string): boolean {
  return PAGE_EXTENSIONS.some((extension) => name.endsWith(extension));
}

/** Resolves dot segments and doubled slashes in a decoded path. `null` if it climbs out or holds a NUL. */
export function normalizePath(path: string): string | null {
  if (path.includes("\0")) return null;
  const parts: string[] = [];
  const given = path.split("/");
  for (const part of given) {
    if (part === "..") {
      if (parts.pop() === undefined) return null;
    } else if (part !== "" && part !== ".") parts.push(part);
  }
  const isFolder = parts.length > 0 && ["", ".", ".."].includes(given[given.length - 1]);
  return `/${parts.join("/")}${isFolder ? "/" : ""}`;
}

export function isPrivatePart(part: string): boolean {
  return part.startsWith("_") || (part.startsWith(".") && part !== ".well-known") || part === "node_modules";
}

export function isPrivatePath(path: string): boolean {
  return path.split("/").some(isPrivatePart);
}

export function isStaticPath(path: string, prefixes: readonly string[]): boolean {
  return prefixes.some((prefix) => path.startsWith(prefix));
}
