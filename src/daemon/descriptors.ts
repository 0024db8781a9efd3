/** What a daemon inherits from its first client, it would keep open for hours: a pipe, or a lock. */
import fs from "node:fs";

const O_CLOEXEC = 0o2000000;

/**
 * Node marks all that it opens to be closed on exec, and of what it inherits only the low numbers.
 * So any other is inherited. On macOS nothing is passed on in the first place.
 */
export function closeInherited(): void {
  if (process.platform !== "linux" || !fs.existsSync("/proc/self/fdinfo")) return;
  for (const descriptor of fs.readdirSync("/proc/self/fdinfo").map(Number)) {
    if (descriptor <= 3) continue;
    try {
      const [, flags] = /^flags:\s*(\d+)/m.exec(
        fs.readFileSync(`/proc/self/fdinfo/${descriptor}`, "latin1"),
      )!;
      if (!(parseInt(flags!, 8) & O_CLOEXEC)) fs.closeSync(descriptor);
    } catch {
      // It was the one that listed the folder.
    }
  }
}
