/** The first `bytes` of a file, or all of it. */
export function readText(path, bytes = Server.stat(path)?.size) {
  const file = new File(path);
  if (!file.open("r")) throw new Error(`Cannot read ${path}: ${Server.errstr()}`);
  const text = file.read(bytes);
  file.close();
  return text;
}

export function formatDay(seconds) {
  return new Date(seconds * 1000).toLocaleDateString("en-GB", { dateStyle: "long" });
}
