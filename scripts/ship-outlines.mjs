// The last step of the build: see src/typescript/outline/shipped.ts.
import fs from "node:fs";
import path from "node:path";
import { hashOf } from "../dist/depgraph/fingerprint.js";
import { decodeDistinctly } from "../dist/files/text.js";
import { locateCompiler } from "../dist/typescript/compiler/locate.js";
import { LIBS } from "../dist/typescript/compiler/portable.js";
import { packedOutlineOf } from "../dist/typescript/outline/recent-outlines.js";
import { shipOutline } from "../dist/typescript/outline/shipped.js";

const { libFolder } = locateCompiler(import.meta.dirname, "bundled").api;
for (const name of fs.readdirSync(libFolder).filter((file) => file.endsWith(".d.ts"))) {
  const [file, bytes] = [`${LIBS}/${name}`, fs.readFileSync(path.join(libFolder, name))];
  const job = { file, text: decodeDistinctly(bytes), hasShortHashes: false };
  shipOutline(file, hashOf(bytes), packedOutlineOf(job));
}
