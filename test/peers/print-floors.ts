// Prints the `first` or `later` floors of the peers in package.json, as arguments for `npm install`.
import { readFileSync } from "node:fs";
import { floorsOf } from "./floors.js";

const { peerDependencies } = JSON.parse(readFileSync(new URL("../../package.json", import.meta.url), "utf8"));
console.log(floorsOf(peerDependencies)[process.argv[2] as "first" | "later"].join(" "));
