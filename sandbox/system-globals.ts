import type { Globals } from "./api.js";
import { Dictionary } from "./dictionary.js";
import { File } from "./file.js";
import { Pipe } from "./pipe.js";
import { server } from "./server.js";
import { SQLite } from "./sqlite.js";

export const systemGlobals: Globals = {
  Server: { presence: "always", create: () => server },
  File: { presence: "always", create: () => File },
  SQLite: { presence: "always", create: () => SQLite },
  Pipe: { presence: "always", create: () => Pipe },
  Dictionary: { presence: "always", create: () => Dictionary },
};
