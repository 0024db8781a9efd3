/**
 * To be loaded first. While any flag of V8 is off its default, Node compiles its own modules from source,
 * which takes 17 ms of a start. The flag from `launch.ts` has done its work: the heap has its size.
 */
import v8 from "node:v8";

v8.setFlagsFromString("--min-semi-space-size=0");
