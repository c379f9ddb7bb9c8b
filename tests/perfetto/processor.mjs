// Perfetto's own trace processor, as its web page runs it: WebAssembly in a worker that speaks
// protocol buffers. The field numbers are those of its trace_processor.proto.
import fs from "node:fs";
import path from "node:path";
import vm from "node:vm";

const [APPEND, FINALIZE, QUERY] = [1, 2, 3];

const varint = (n) => (n < 128 ? [n] : [(n & 127) | 128, ...varint(n >>> 7)]);
const number = (field, n) => Buffer.from([...varint(field << 3), ...varint(n)]);
const bytes = (field, data) =>
  Buffer.concat([Buffer.from([...varint((field << 3) | 2), ...varint(data.length)]), data]);

// The values of one field of a message whose fields are all numbers or bytes.
function values(message, wanted) {
  const found = [];
  let at = 0;
  const next = () => {
    let n = 0;
    for (let scale = 1; ; scale *= 128) {
      n += (message[at] & 127) * scale;
      if (message[at++] < 128) return n;
    }
  };
  while (at < message.length) {
    const [tag, n] = [next(), next()];
    const value = (tag & 7) === 2 ? message.subarray(at, (at += n)) : n;
    if (tag >> 3 === wanted) found.push(value);
  }
  return found;
}

// Loads a trace. Gives a function from SQL that selects one column of text to its rows.
export async function load(folder, trace) {
  const read = (name) => fs.readFileSync(path.join(folder, path.basename(name)));
  const worker = {
    console: { log() {}, warn() {}, error: console.error },
    performance, crypto, setTimeout, TextDecoder, URL, Uint8Array,
    WorkerGlobalScope: class {},
    location: { href: "engine_bundle.js" },
    XMLHttpRequest: class {
      open(_, name) { this.response = read(name); }
      send() {}
    },
  };
  worker.self = worker;
  vm.runInNewContext(read("engine_bundle.js").toString(), worker);
  await new Promise(setImmediate);

  const [replies, port] = [[], { postMessage: (data) => replies.push(Buffer.from(data)) }];
  worker.onmessage({ data: port });
  let sequence = 0;
  const ask = (method, ...fields) => {
    const request = Buffer.concat([number(1, sequence++), number(2, method), ...fields]);
    port.onmessage({ data: bytes(1, request) });
    return values(Buffer.concat(replies.splice(0)), 1);
  };
  const results = (messages, field, errorField) => {
    const all = messages.flatMap((message) => values(message, field));
    const errors = all.flatMap((result) => values(result, errorField)).join("");
    if (errors) throw new Error(errors);
    return all;
  };
  results(ask(APPEND, bytes(101, trace)), 201, 2);
  ask(FINALIZE);
  return (sql) =>
    results(ask(QUERY, bytes(103, bytes(1, Buffer.from(sql)))), 203, 2)
      .flatMap((result) => values(result, 3))
      .flatMap((batch) => values(batch, 5))
      .flatMap((cells) => cells.toString().split("\0").slice(0, -1));
}
