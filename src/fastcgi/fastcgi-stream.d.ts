// The part of fastcgi-stream that the client uses; the package ships no types.
declare module "fastcgi-stream" {
  import type { EventEmitter } from "node:events";

  interface OutgoingRecord {
    TYPE: number;
    getSize(): number;
    write(target: Buffer): void;
  }

  interface IncomingRecord {
    TYPE: number;
    /** Of a stream record; `""` when it is empty. */
    data?: Buffer | "";
    /** Of END_REQUEST. */
    protocolStatus?: number;
  }

  interface RecordStream {
    on(event: "record", listener: (requestId: number, record: IncomingRecord) => void): void;
    writeRecord(requestId: number, record: OutgoingRecord): boolean;
  }

  const fastcgi: {
    FastCGIStream: new (stream: EventEmitter) => RecordStream;
    constants: { VERSION: number; MAX_CONTENT_SIZE: number };
    records: {
      BeginRequest: { new (role: number): OutgoingRecord; roles: { RESPONDER: number } };
      Params: { TYPE: number };
      StdIn: { TYPE: number };
      StdOut: { TYPE: number };
      EndRequest: { TYPE: number; protocolStatus: { REQUEST_COMPLETE: number } };
    };
  };
  export default fastcgi;
  export type { IncomingRecord };
}
