import { playScenarios } from "./support/scenarios.js";

// Pretty output shows more: related information, and the source lines of other files.
playScenarios(["-p", ".", "--pretty", "true"], (project) => project.idle());
