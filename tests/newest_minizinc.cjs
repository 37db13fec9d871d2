#!/usr/bin/env node
// The program `minizinc`, from the WebAssembly in its makers' npm package. `make install-minizinc`
// fetches that. It sees the current folder, and the files and folders that its arguments name.
const fs = require("fs");
const path = require("path");
const vm = require("vm");

const dist = path.join(__dirname, "../build/npm/node_modules/minizinc/dist");
const MOUNT = "/minizinc";
const files = {};

function share(place) {
  if (fs.statSync(place).isDirectory()) {
    for (const name of fs.readdirSync(place)) share(path.join(place, name));
  } else if (place.endsWith(".msc")) {
    const solver = JSON.parse(fs.readFileSync(place, "utf8"));
    if (solver.mznlib) solver.mznlib = share(solver.mznlib);
    files[place.slice(1)] = JSON.stringify(solver);
  } else if (/\.(mzn|dzn|json|fzn)$/.test(place)) {
    files[place.slice(1)] = fs.readFileSync(place, "utf8");
  }
  return MOUNT + place;
}

const given = process.argv.slice(2);
const target = given.includes("--fzn") && path.resolve(given[given.indexOf("--fzn") + 1]);
if (target) share(path.dirname(target));
const args = given.map((word) => {
  const place = path.resolve(word);
  if (place === target) return MOUNT + place;
  if (!fs.existsSync(place)) return word;
  if (place.endsWith(".mzn")) share(process.cwd());
  return share(place);
});

let receive;
function postMessage(message) {
  if (message.type === "ready") {
    receive({ data: { args, files, outputFiles: target ? [target.slice(1)] : [] } });
    return;
  }
  fs.writeSync(1, message.stdout ?? "");
  fs.writeSync(2, (message.stderr ?? message.message ?? "").replaceAll(MOUNT + "/", "/"));
  const flat = target && message.outputFiles?.[target.slice(1)];
  if (flat) fs.writeFileSync(target, flat.replaceAll(MOUNT + "/", "/"));
  process.exit(message.code ? 1 : 0);
}

const worker = {
  URL, TextDecoder, TextEncoder, WebAssembly, console, crypto, performance, setTimeout, postMessage,
  location: { href: "file:///", pathname: "/" },
  WorkerGlobalScope: class {},
  addEventListener: (_, listener) => (receive = listener),
  fetch: async (name) =>
    new Response(fs.readFileSync(path.join(dist, path.basename(name))), {
      headers: { "Content-Type": "application/wasm" },
    }),
};
worker.self = worker;
vm.runInNewContext(fs.readFileSync(path.join(dist, "minizinc-worker.js"), "utf8"), worker);
receive({ data: { wasmURL: "minizinc.wasm", dataURL: "minizinc.data" } });
