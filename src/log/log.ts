export type Level = "info" | "warn" | "error";
export type Fields = Record<string, unknown>;
export type Sink = (level: Level, message: string, fields: Fields) => void;

let sink: Sink = (_level, message) => void process.stderr.write(`${message}\n`);

/** The supervisor formats records; a worker sends them to the supervisor, so that lines stay whole. */
export function setLogSink(next: Sink): void {
  sink = next;
}

export function log(level: Level, message: string, fields: Fields = {}): void {
  sink(level, message, fields);
}
