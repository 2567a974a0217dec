export const stops = new Map([
  ["printf", { file: "printf.js", title: "printf and html", summary: "Print a page, with every value escaped." }],
  ["cgi", { file: "cgi.js", title: "Cgi", summary: "Read the query, forms and cookies." }],
  ["server", { file: "server.js", title: "Server", summary: "Ask about the request, the worker and the disk." }],
  ["session", { file: "session.js", title: "Session", summary: "Remember something about one visitor." }],
  ["application", { file: "application.js", title: "Application", summary: "Share a value among all visitors." }],
  ["file", { file: "file.js", title: "File", summary: "Read and write a file under a lock." }],
  ["sqlite", { file: "sqlite.js", title: "SQLite", summary: "Query a database with bound parameters." }],
  ["pipe", { file: "pipe.js", title: "Pipe", summary: "Talk to another program, with no shell between." }],
  ["dictionary", { file: "dictionary.js", title: "Dictionary", summary: "Keep values by name." }],
  ["template", { file: "template.esp", title: "Templates", summary: "Write HTML with JavaScript inside." }],
  ["typescript", { file: "typescript.ts", title: "TypeScript", summary: "Use types, with no build step." }],
  ["npm", { file: "npm.js", title: "npm", summary: "Use a package as it was published." }],
]);
