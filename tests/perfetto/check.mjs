// node check.mjs ENGINE_FOLDER PROGRAM
// Fails unless Perfetto reads every event of each timeline, at its time and with its length.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { load } from "./processor.mjs";

const [engine, program] = process.argv.slice(2);

// The unit, the arguments, and the microseconds that a unit should take.
const RUNS = [
  ["Nanosecond", "--gap 0.7", 0.001],
  ["Nanosecond", "--gap 1e8", 0.001],
  ["Microsecond", "--gap 3 --until 100", 1],
  ["Millisecond", "--gap 0.01", 1e3],
  ["Millisecond", "--gap 3 --sleep 1.5e10", 1e3],
  ["Millisecond", "--gap 1e8", 1e3],
  ["Second", "--gap 1e-6", 1e6],
  ["Second", "--gap 1e8", 1e6],
  ["Second", "--gap 5 --sleep 1e10", 1e3],
  ["Minute", "--gap 4 --until 120", 60e6],
  ["Hour", "--gap 3e4", 3600e6],
  ["Day", "--gap 1000 --until 50000", 86400e6],
  ["Week", "--gap 1000", 1e3],
  ["Year", "--gap 3", 31557600e6],
  ["Year", "--gap 3 --until 292", 31557600e6],
  ["Year", "--gap 3 --until 292.3", 1e3],
  ["Year", "--gap 10", 1e3],
  ["Year", "--gap 1e8", 1e3],
];

// As text, since a float cannot hold every stamp.
function nanoseconds(line, key) {
  const [, whole, fraction = ""] = line.match(new RegExp(`"${key}":(\\d+)(?:\\.(\\d+))?[,}]`));
  return BigInt(whole + fraction.padEnd(3, "0"));
}

async function check(trace) {
  const query = await load(engine, Buffer.from(trace));
  const complaints = "select name || ' ' || value from stats where severity != 'info' and value > 0";
  assert.deepEqual(query(complaints), [], "Perfetto dropped events");

  const [slices, samples, begun, threads] = [[], [], new Map(), new Map()];
  for (const line of trace.split("\n").filter((line) => line.startsWith('{"ph"'))) {
    const event = JSON.parse(line.replace(/,$/, ""));
    const ts = event.ph === "M" ? null : nanoseconds(line, "ts");
    const slice = (start, length, thread = "") => slices.push(`${start} ${length} ${event.name} ${thread}`);
    if (event.name === "thread_name") threads.set(event.tid, event.args.name);
    if (event.ph === "X") slice(ts, nanoseconds(line, "dur"), threads.get(event.tid));
    if (event.ph === "i") slice(ts, 0, threads.get(event.tid));
    if (event.ph === "b") begun.set(event.id2.local, ts);
    if (event.ph === "e") slice(begun.get(event.id2.local), ts - begun.get(event.id2.local));
    if (event.ph === "C") samples.push(`${ts} ${Object.values(event.args)[0]}`);
  }
  const read = query(`
    select ts || ' ' || dur || ' ' || slice.name || ' ' || ifnull(thread.name, '') from slice
    left join thread_track on track_id = thread_track.id left join thread using (utid)`);
  assert.deepEqual(read.sort(), slices.sort());
  assert.deepEqual(query("select ts || ' ' || cast(value as int) from counter").sort(), samples.sort());
  assert(slices.length > 100 && samples.length > 20);
  return slices.length + samples.length;
}

const folder = fs.mkdtempSync(path.join(os.tmpdir(), "meanwhile-"));
process.on("exit", () => fs.rmSync(folder, { recursive: true }));
const file = path.join(folder, "timeline.json");
for (const [UNIT, args, scale] of RUNS) {
  execFileSync(program, [...args.split(" "), "--timeline", file], { env: { UNIT } });
  const trace = fs.readFileSync(file, "utf8");
  console.log(`${UNIT} ${args}: ${await check(trace)} events`);
  assert.equal(JSON.parse(trace).otherData.microseconds_per_unit, scale);
}

// The check itself can fail.
const slice = (ts) => `{"ph":"X","name":"a","pid":1,"tid":1,"ts":${ts},"dur":2}`;
await assert.rejects(check(`{"traceEvents":[${slice(0)},${slice(1)}]}`), /dropped events/);
