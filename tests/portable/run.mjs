// Runs the program of this folder, built as WebAssembly: node run.mjs portable.wasm
import { readFileSync } from "node:fs";

const output = [];
const host = { put: (byte) => output.push(byte), milliseconds: () => performance.now() };
const { instance } = await WebAssembly.instantiate(readFileSync(process.argv[2]), { host });
try {
  process.exitCode = instance.exports.main(0, 0);
} catch (trap) {
  console.error(trap);
  process.exitCode = 1;
}
process.stdout.write(Buffer.from(output));
